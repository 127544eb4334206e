"""The views: current models and their current results, by name rather than by id."""

from alembic import op

revision = "0002"
down_revision = "0001"

# The COM(P)ADRE columns that the `models` view carries; `metadata` has every column.
USUAL_FIELDS = [
    "SpeciesAuthor",
    "CommonName",
    "Kingdom",
    "Phylum",
    "Class",
    "Order",
    "Family",
    "Genus",
    "OrganismType",
    "Lat",
    "Lon",
    "Country",
    "Continent",
    "Ecoregion",
    "MatrixPopulation",
    "MatrixComposite",
    "MatrixTreatment",
    "MatrixCaptivity",
    "MatrixStartYear",
    "MatrixEndYear",
]


def _current(alias: str, pipeline: str, of: str, outer: bool = True) -> str:
    """Join the current result of a pipeline that needs no scheme."""
    task = f"FROM task WHERE pipeline = '{pipeline}' AND scheme_id IS NULL"
    return f"""{"LEFT" if outer else "CROSS"} JOIN result {alias}
        ON {alias}.matrix_id = {of}.matrix_id
        AND {alias}.task_id = (SELECT id {task}) AND {alias}.labels = ''
        AND {alias}.recipe = (SELECT recipe {task}) AND {alias}.error IS NULL"""


def _for_scheme(alias: str, pipeline: str) -> str:
    """Join the current result of a pipeline for the scheme of the task `t`."""
    task = f"FROM task WHERE pipeline = '{pipeline}' AND scheme_id = t.scheme_id"
    return f"""LEFT JOIN result {alias} ON {alias}.matrix_id = t.matrix_id
        AND {alias}.task_id = (SELECT id {task}) AND {alias}.labels = t.labels
        AND {alias}.recipe = (SELECT recipe {task}) AND {alias}.error IS NULL"""


def _field(name: str) -> str:
    return f"""(SELECT coalesce(v.number, v.text) FROM field f
        JOIN field_value v ON v.field_id = f.id
        WHERE f.collection_id = o.collection_id AND f.name = '{name}'
        AND v.revision_id = m.revision_id) AS "{name}" """


LABELS = """CASE WHEN s.reads_kinds THEN r.kinds_key ELSE '' END
        || CASE WHEN s.reads_names THEN r.names_key ELSE '' END
        || CASE WHEN s.reads_time THEN r.time_key ELSE '' END"""

# CROSS JOIN is SQLite's way to fix the order of a join: from the model down to its rows.
VIEWS = {
    "current_models": """
    SELECT m.id AS model_id, c.name AS collection, m.name AS model, s.name AS species,
        r.id AS revision_id, r.matrix_id
    FROM model m CROSS JOIN collection c ON c.id = m.collection_id
    CROSS JOIN tenure t ON t.model_id = m.id AND t.until_import IS NULL
    CROSS JOIN revision r ON r.id = t.revision_id LEFT JOIN species s ON s.id = r.species_id""",
    "revision_tasks": f"""
    SELECT r.id AS revision_id, r.matrix_id, t.id AS task_id, t.pipeline, t.scheme_id, t.recipe,
        {LABELS} AS labels, x.id AS result_id, x.method
    FROM revision r CROSS JOIN task t LEFT JOIN scheme s ON s.id = t.scheme_id
    LEFT JOIN result x ON x.matrix_id = r.matrix_id AND x.task_id = t.id AND x.labels = {LABELS}
        AND x.recipe = t.recipe AND x.error IS NULL""",
    "revision_results": f"""
    SELECT r.id AS revision_id, r.number AS revision, x.kind,
        coalesce(g.status, 'stale') AS status,
        trim(g.flags || CASE WHEN l.dense THEN ' dense' ELSE '' END) AS flags,
        x.stages, r.time_step, g.growth_rate, p.r0, l.loop_count, l.freedom, l.coverage,
        g.log_growth_rate, g.damping_ratio, g.generation_time,
        g.generation_time * r.time_step AS generation_years, p.r0_case, p.r0_meaning, l.top_loop,
        x.period, x.steps, x.seed, g.log_growth_rate_error, g.mean_growth_rate, l.mean_top_loop,
        l.top_loop_change, l.top_loops_overlap, substr(h.digest, 1, 12) AS graph, g.note
    FROM revision r CROSS JOIN matrix x ON x.id = r.matrix_id
    {_current("gr", "elasticity", "r")} LEFT JOIN growth g ON g.result_id = gr.id
    {_current("lr", "loops", "r")} LEFT JOIN loop_summary l ON l.result_id = lr.id
    {_current("pr", "r0", "r")} LEFT JOIN reproduction p ON p.result_id = pr.id
    LEFT JOIN graph h ON h.id = g.graph_id""",
    "model_results": """
    SELECT m.model_id, m.collection, m.model, m.species, r.*
    FROM current_models m CROSS JOIN revision_results r ON r.revision_id = m.revision_id""",
    "models": f"""
    SELECT m.*, {", ".join(map(_field, USUAL_FIELDS))}, s.authors, s.year, s.journal, s.doi
    FROM model_results m CROSS JOIN model o ON o.id = m.model_id
    CROSS JOIN revision r ON r.id = m.revision_id LEFT JOIN study s ON s.id = r.study_id""",
    "metadata": """
    SELECT m.model_id, m.collection, m.model, f.name AS field, v.number, v.text
    FROM current_models m CROSS JOIN model o ON o.id = m.model_id
    CROSS JOIN field f ON f.collection_id = o.collection_id
    CROSS JOIN field_value v ON v.field_id = f.id AND v.revision_id = m.revision_id""",
    "traits": """
    SELECT s.name AS species, t.name AS trait, t.number, t.text
    FROM trait t JOIN species s USING (spelling)""",
    "stages": f"""
    SELECT m.model_id, m.collection, m.model, s.projection AS phase, s.number AS stage, s.name,
        s.kind, v.stable_stage, v.reproductive_value
    FROM current_models m CROSS JOIN matrix x ON x.id = m.matrix_id
    CROSS JOIN stage s ON s.revision_id = m.revision_id AND s.projection <= x.period
    {_current("gr", "elasticity", "m")}
    LEFT JOIN stage_vector v ON v.result_id = gr.id AND v.phase = s.projection
        AND v.stage = s.number""",
    "transitions": f"""
    SELECT m.model_id, e.id AS edge_id, m.collection, m.model, e.phase, e.from_stage, e.to_stage,
        e.process, t.rate, t.elasticity, t.sensitivity, v.standard_error, v.to_mean,
        v.to_mean_error, v.to_deviation, v.to_deviation_error
    FROM current_models m {_current("gr", "elasticity", "m", outer=False)}
    CROSS JOIN transition t ON t.result_id = gr.id CROSS JOIN edge e ON e.id = t.edge_id
    LEFT JOIN transition_variation v ON v.result_id = gr.id AND v.edge_id = e.id""",
    "loops": f"""
    SELECT m.model_id, l.id AS loop_id, m.collection, m.model, l.path, l.processes, l.length,
        e.elasticity, b.lower, b.upper,
        coalesce(c.contribution, CASE WHEN p.r0_meaning IS NOT NULL OR p.r0 = 0 THEN 0.0 END)
            AS r0_contribution,
        p.r0_meaning, l.sexual_steps, l.clonal_steps, 1.0 * l.length / x.period AS effective_length,
        v.standard_error, v.mean_elasticity
    FROM current_models m CROSS JOIN matrix x ON x.id = m.matrix_id
    {_current("lr", "loops", "m", outer=False)}
    {_current("br", "bounds", "m")}
    {_current("pr", "r0", "m")} LEFT JOIN reproduction p ON p.result_id = pr.id
    CROSS JOIN loop_elasticity e ON e.result_id = lr.id CROSS JOIN loop l ON l.id = e.loop_id
    LEFT JOIN loop_bound b ON b.result_id = br.id AND b.loop_id = l.id
    LEFT JOIN loop_r0 c ON c.result_id = pr.id AND c.loop_id = l.id
    LEFT JOIN loop_variation v ON v.result_id = lr.id AND v.loop_id = l.id""",
    "fertility_loops": f"""
    SELECT m.model_id, l.id AS loop_id, m.collection, m.model, l.path, l.processes, l.length,
        c.contribution, p.r0, p.r0_meaning
    FROM current_models m {_current("pr", "r0", "m", outer=False)}
    CROSS JOIN reproduction p ON p.result_id = pr.id
    CROSS JOIN loop_r0 c ON c.result_id = pr.id CROSS JOIN loop l ON l.id = c.loop_id""",
    "loop_edges": """
    SELECT k.loop_id, k.step, e.id AS edge_id, e.phase, e.from_stage, e.to_stage, e.process
    FROM loop_edge k JOIN edge e ON e.id = k.edge_id""",
    "categories": f"""
    SELECT m.model_id, m.collection, m.model, s.name AS scheme, c.name AS category,
        coalesce(e.share, 0.0) AS elasticity, coalesce(e.standard_error, 0.0) AS standard_error,
        CASE WHEN br.id IS NOT NULL THEN coalesce(b.lower, 0.0) END AS lower,
        CASE WHEN br.id IS NOT NULL THEN coalesce(b.upper, 0.0) END AS upper,
        br.method AS bounds,
        CASE WHEN pr.method IS NOT NULL THEN coalesce(p.share, 0.0) END AS r0_share
    FROM current_models m CROSS JOIN revision_tasks t ON t.revision_id = m.revision_id
        AND t.pipeline = 'loops' AND t.method IS NOT NULL
    CROSS JOIN scheme s ON s.id = t.scheme_id AND s.active
    {_for_scheme("br", "bounds")}
    {_for_scheme("pr", "r0")}
    CROSS JOIN category c ON c.scheme_id = s.id
        AND (c.name = 'unclassified') = (t.method = 'unclassified')
    LEFT JOIN share e ON e.result_id = t.result_id AND e.category = c.number
    LEFT JOIN category_bound b ON b.result_id = br.id AND b.category = c.number
    LEFT JOIN share p ON p.result_id = pr.id AND p.category = c.number""",
}


def upgrade() -> None:
    for name, query in VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
