"""The tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "collection",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("intact_since", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name"),
    )
    op.create_table(
        "graph",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("nodes", sa.Integer(), nullable=False),
        sa.Column("period", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest"),
    )
    op.create_table(
        "matrix",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("pattern", sa.Text(), nullable=False),
        sa.Column("stages", sa.Integer(), nullable=False),
        sa.Column("period", sa.Integer(), nullable=False),
        sa.Column("entries", sa.Integer(), nullable=False),
        sa.Column("steps", sa.Integer(), nullable=True),
        sa.Column("seed", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest"),
    )
    op.create_table(
        "saved_query",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.Column("output", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name"),
    )
    op.create_table(
        "scheme",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("reads_kinds", sa.Boolean(), nullable=False),
        sa.Column("reads_names", sa.Boolean(), nullable=False),
        sa.Column("reads_time", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest"),
    )
    op.create_table(
        "species",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("spelling", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name"),
    )
    op.create_table(
        "study",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("authors", sa.Text(), nullable=True),
        sa.Column("year", sa.Text(), nullable=True),
        sa.Column("journal", sa.Text(), nullable=True),
        sa.Column("doi", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest"),
    )
    op.create_table(
        "trait",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("spelling", sa.Text(), nullable=False),
        sa.Column("number", sa.Numeric(asdecimal=False), nullable=True),
        sa.Column("text", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("name", "spelling"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "category",
        sa.Column("scheme_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["scheme_id"], ["scheme.id"]),
        sa.PrimaryKeyConstraint("scheme_id", "number"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "edge",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("graph_id", sa.Integer(), nullable=False),
        sa.Column("phase", sa.Integer(), nullable=False),
        sa.Column("from_stage", sa.Integer(), nullable=False),
        sa.Column("to_stage", sa.Integer(), nullable=False),
        sa.Column("process", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["graph_id"], ["graph.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(op.f("ix_edge_graph_id"), "edge", ["graph_id"], unique=False)
    op.create_table(
        "entry",
        sa.Column("matrix_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("projection", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("to_stage", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("from_stage", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("a", sa.Double(), nullable=True),
        sa.Column("u", sa.Double(), nullable=True),
        sa.Column("f", sa.Double(), nullable=True),
        sa.Column("c", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["matrix_id"], ["matrix.id"]),
        sa.PrimaryKeyConstraint("matrix_id", "projection", "to_stage", "from_stage"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "field",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("collection_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["collection_id"], ["collection.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("collection_id", "name"),
    )
    op.create_table(
        "hidden_link",
        sa.Column("matrix_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("hidden", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("leaves", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("stage", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("process", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["matrix_id"], ["matrix.id"]),
        sa.PrimaryKeyConstraint("matrix_id", "hidden", "leaves", "stage"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "import",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("collection_id", sa.Integer(), nullable=False),
        sa.Column("time", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("release", sa.Text(), nullable=True),
        sa.Column("licence", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["collection_id"], ["collection.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "loop",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("graph_id", sa.Integer(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("processes", sa.Text(), nullable=False),
        sa.Column("length", sa.Integer(), nullable=False),
        sa.Column("sexual_steps", sa.Integer(), nullable=False),
        sa.Column("clonal_steps", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["graph_id"], ["graph.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(op.f("ix_loop_graph_id"), "loop", ["graph_id"], unique=False)
    op.create_table(
        "model",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("collection_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["collection_id"], ["collection.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name", "collection_id"),
    )
    op.create_table(
        "projection",
        sa.Column("matrix_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("row_count", sa.Integer(), nullable=False),
        sa.Column("column_count", sa.Integer(), nullable=False),
        sa.Column("divided", sa.Boolean(), nullable=False),
        sa.Column("probability", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["matrix_id"], ["matrix.id"]),
        sa.PrimaryKeyConstraint("matrix_id", "number"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "state_change",
        sa.Column("matrix_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("to_state", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("from_state", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("probability", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["matrix_id"], ["matrix.id"]),
        sa.PrimaryKeyConstraint("matrix_id", "to_state", "from_state"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "task",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("pipeline", sa.Text(), nullable=False),
        sa.Column("scheme_id", sa.Integer(), nullable=True),
        sa.Column("recipe", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["scheme_id"], ["scheme.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("recipe"),
    )
    op.create_table(
        "environment",
        sa.Column("model_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("steps", sa.Integer(), nullable=True),
        sa.Column("seed", sa.Integer(), nullable=True),
        sa.Column("automatic", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["model_id"], ["model.id"]),
        sa.PrimaryKeyConstraint("model_id"),
    )
    op.create_table(
        "loop_edge",
        sa.Column("loop_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("step", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("edge_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["edge_id"], ["edge.id"]),
        sa.ForeignKeyConstraint(["loop_id"], ["loop.id"]),
        sa.PrimaryKeyConstraint("loop_id", "step"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "result",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("matrix_id", sa.Integer(), nullable=False),
        sa.Column("task_id", sa.Integer(), nullable=False),
        sa.Column("labels", sa.Text(), nullable=False),
        sa.Column("recipe", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["matrix_id"], ["matrix.id"]),
        sa.ForeignKeyConstraint(["task_id"], ["task.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("matrix_id", "task_id", "labels"),
    )
    op.create_table(
        "revision",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("model_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("matrix_id", sa.Integer(), nullable=False),
        sa.Column("species_id", sa.Integer(), nullable=True),
        sa.Column("study_id", sa.Integer(), nullable=True),
        sa.Column("time_step", sa.Double(), nullable=True),
        sa.Column("kinds_key", sa.Text(), nullable=False),
        sa.Column("names_key", sa.Text(), nullable=False),
        sa.Column("time_key", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["matrix_id"], ["matrix.id"]),
        sa.ForeignKeyConstraint(["model_id"], ["model.id"]),
        sa.ForeignKeyConstraint(["species_id"], ["species.id"]),
        sa.ForeignKeyConstraint(["study_id"], ["study.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("model_id", "number"),
    )
    op.create_table(
        "category_bound",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("category", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("lower", sa.Double(), nullable=False),
        sa.Column("upper", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "category"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "field_value",
        sa.Column("field_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("revision_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Numeric(asdecimal=False), nullable=True),
        sa.Column("text", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["field_id"], ["field.id"]),
        sa.ForeignKeyConstraint(["revision_id"], ["revision.id"]),
        sa.PrimaryKeyConstraint("field_id", "revision_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "growth",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("graph_id", sa.Integer(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("flags", sa.Text(), nullable=False),
        sa.Column("growth_rate", sa.Double(), nullable=True),
        sa.Column("log_growth_rate", sa.Double(), nullable=True),
        sa.Column("log_growth_rate_error", sa.Double(), nullable=True),
        sa.Column("mean_growth_rate", sa.Double(), nullable=True),
        sa.Column("damping_ratio", sa.Double(), nullable=True),
        sa.Column("generation_time", sa.Double(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["graph_id"], ["graph.id"]),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id"),
    )
    op.create_table(
        "hidden_name",
        sa.Column("revision_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("hidden", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["revision_id"], ["revision.id"]),
        sa.PrimaryKeyConstraint("revision_id", "hidden"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "loop_bound",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("loop_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("lower", sa.Double(), nullable=True),
        sa.Column("upper", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["loop_id"], ["loop.id"]),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "loop_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "loop_elasticity",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("loop_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("elasticity", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["loop_id"], ["loop.id"]),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "loop_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "loop_r0",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("loop_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contribution", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["loop_id"], ["loop.id"]),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "loop_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "loop_summary",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("loop_count", sa.Integer(), nullable=True),
        sa.Column("freedom", sa.Integer(), nullable=True),
        sa.Column("dense", sa.Boolean(), nullable=False),
        sa.Column("coverage", sa.Double(), nullable=False),
        sa.Column("top_loop", sa.Text(), nullable=False),
        sa.Column("mean_top_loop", sa.Text(), nullable=True),
        sa.Column("top_loop_change", sa.Text(), nullable=True),
        sa.Column("top_loops_overlap", sa.Boolean(), nullable=True),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id"),
    )
    op.create_table(
        "loop_variation",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("loop_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("standard_error", sa.Double(), nullable=True),
        sa.Column("mean_elasticity", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["loop_id"], ["loop.id"]),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "loop_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "member",
        sa.Column("environment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("model_id", sa.Integer(), nullable=False),
        sa.Column("probability", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["environment_id"], ["environment.model_id"]),
        sa.ForeignKeyConstraint(["model_id"], ["model.id"]),
        sa.PrimaryKeyConstraint("environment_id", "position"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "projection_name",
        sa.Column("revision_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("projection", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["revision_id"], ["revision.id"]),
        sa.PrimaryKeyConstraint("revision_id", "projection"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "reproduction",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("r0", sa.Double(), nullable=False),
        sa.Column("r0_case", sa.Text(), nullable=False),
        sa.Column("r0_meaning", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id"),
    )
    op.create_table(
        "share",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("category", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("share", sa.Double(), nullable=False),
        sa.Column("standard_error", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "category"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "stage",
        sa.Column("revision_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("projection", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["revision_id"], ["revision.id"]),
        sa.PrimaryKeyConstraint("revision_id", "projection", "number"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "stage_vector",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("phase", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("stage", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("stable_stage", sa.Double(), nullable=True),
        sa.Column("reproductive_value", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "phase", "stage"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "tenure",
        sa.Column("model_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("since_import", sa.Integer(), nullable=False),
        sa.Column("until_import", sa.Integer(), nullable=True),
        sa.Column("revision_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["model_id"], ["model.id"]),
        sa.ForeignKeyConstraint(["revision_id"], ["revision.id"]),
        sa.ForeignKeyConstraint(["since_import"], ["import.id"]),
        sa.ForeignKeyConstraint(["until_import"], ["import.id"]),
        sa.PrimaryKeyConstraint("model_id", "since_import"),
        sqlite_with_rowid=False,
    )
    op.create_index(
        "one_current_revision",
        "tenure",
        ["model_id"],
        unique=True,
        sqlite_where=sa.text("until_import IS NULL"),
    )
    op.create_table(
        "transition",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("edge_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("rate", sa.Double(), nullable=True),
        sa.Column("sensitivity", sa.Double(), nullable=True),
        sa.Column("elasticity", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["edge_id"], ["edge.id"]),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "edge_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "transition_variation",
        sa.Column("result_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("edge_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("standard_error", sa.Double(), nullable=False),
        sa.Column("to_mean", sa.Double(), nullable=False),
        sa.Column("to_mean_error", sa.Double(), nullable=False),
        sa.Column("to_deviation", sa.Double(), nullable=False),
        sa.Column("to_deviation_error", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["edge_id"], ["edge.id"]),
        sa.ForeignKeyConstraint(["result_id"], ["result.id"]),
        sa.PrimaryKeyConstraint("result_id", "edge_id"),
        sqlite_with_rowid=False,
    )
