from tests.examples import with_sexual_share


def matrix(share, name, species, site="x", **metadata):
    return with_sexual_share(
        share, name, species, MatrixPopulation=site, **{"Form": "herb"} | metadata
    )


def stored(bench, models):
    bench.import_models(models, "mine")
    bench.run()
    return bench


def sexual(table, column="elasticity"):
    return {row["group"]: row[column] for row in table if row["category"] == "sexual"}


def noted(result, code, **values):
    """Return the result's notes that have this code and these values."""
    return [
        note
        for note in result.notes
        if note.code == code and all(note.values[name] == own for name, own in values.items())
    ]
