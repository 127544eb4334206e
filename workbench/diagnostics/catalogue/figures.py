"""Messages about drawing a figure, and about what the report shows."""

WARNINGS = {
    "figure_widened": "The figure is {width} mm wide, because it would not be legible at "
    "{requested:g} mm. Allow more room for it, and do not shrink it.",
    "letters_without_font": "No installed font has {letters:list}, so PNG and PDF show boxes "
    "instead. Install a font that has them, or write SVG.",
    "page_part_stale": "The {part} are stale, so they are not shown.",
}
STATUS = {
    "only_self_loops_drawn": 'These are all self-loops. For the others, add --loops "length > 1".',
    "ternary_groups_merged": "The {groups:,} groups are too many to distinguish, so all have one "
    "colour. Choose a coarser --by.",
    "too_many_levels_to_draw": "{term} has too many levels to draw. Choose another with --term.",
    "fan_names_genera": "The fan names only genera. To name every species, add --layout rows.",
    "report_without_comparison": "The report has no comparison, because no model can be compared.",
}
DETAILS = {
    "page_loop_limit": "The page lists only the {limit} heaviest loops of {count:#model}. They "
    "cover a median of {median} of the elasticity, and {least} in the worst case. Each model "
    "gives its own coverage. Categories always cover every loop.",
    "page_loops_cut": "These are the heaviest {shown:#loop} found, of {total}. They cover {share} "
    "of the elasticity, and the categories cover all of it.",
    "page_r0_loops_cut": "Only the largest {shown:,} are shown. They make up {share} of R0.",
    "page_transitions_cut": "Only the heaviest {shown:,} of {total:,} transitions are drawn.",
    "page_graph_too_large": "The graph has over {nodes:,} nodes, so it is too large to draw.",
    "page_lower_bound_missing": "Some lower bounds were too slow to compute, and are drawn as 0.",
    "page_shares_simulated": "The shares come from a simulation, so each has a standard error.",
    "page_r0_value": "R0 is {r0}.",
    "page_r0_undivided": "It can't be divided among loops.",
    "page_without_r0": "The model has no R0, because {reason}.",
    "page_cohort_start": "Lifespan, maturity and entropies are for a cohort that starts in stage "
    "{stage} ({name}). Its first step counts as 1.",
    "page_times_in_steps": "The time step is unknown, so times are in steps.",
}
