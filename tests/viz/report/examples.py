"""Models that are awkward to draw, or whose names would do harm as markup."""

import numpy as np

import workbench as wb

MADE = 'collection == "made"'
HOSTILE = "</script><script>window.harmed=1</script> $x^$ [bold] <img src=x onerror=harm()> {{7*7}}"
LONG_NAME = (
    "Reproductive individuals with two or more pseudobulbs, with or without flowers, and with up "
    "to six well developed leaves on each bulb during the rainy season"
)


def two_stages(clonal=0.3, sexual=2.0, **more):
    return wb.Model(
        U=[[0.1, 0], [0.5, 0.6]], F=[[0.2, sexual], [0, 0]], C=[[0.1, clonal], [0, 0.2]], **more
    )


def ages(count, **more):
    fertility = np.zeros((count, count))
    fertility[0, count // 5 :] = 0.4
    names = [f"{k + 1} years old" for k in range(count)]
    return wb.Model(U=0.9 * np.eye(count, k=-1), F=fertility, stages=names, **more)


def full(count, **more):
    """Every stage leads to every other."""
    rates = np.random.default_rng(count).uniform(0.1, 1, (count, count))
    fertility = np.zeros((count, count))
    fertility[:2, 2:] = rates[:2, 2:]
    return wb.Model(U=0.9 * rates / rates.sum(axis=0), F=fertility, **more)


def made_up_models():
    """Sixty species in thirteen habits, one hostile, and a model for each reason to be left out."""

    def about(name, species, habit="Habit 0", **more):
        metadata = {"Habit": habit, "Realm": "even" if len(name) % 2 else "odd", **more}
        return {"name": name, "species": species, "metadata": metadata}

    models = [
        two_stages(
            0.05 * (k % 7), 0.3 + 0.1 * k, **about(f"m{k}", f"Planta {k}", f"Habit {k % 13}")
        )
        for k in range(60)
    ]
    hostile = about("<b>$1$", HOSTILE, HOSTILE, MatrixPopulation=HOSTILE, citation=HOSTILE)
    return [
        *models,
        two_stages(stages=[HOSTILE, LONG_NAME], **hostile),
        full(5, **about("full", "Plena plena")),
        wb.Model("[0 NA; 0.5 0.1]", **about("gappy", "Planta 1")),
        wb.Model("[0 2; 0.5 0.1]", **about("unsplit", "Planta 1")),
        wb.Model(U=[[0, 0], [0.5, 0]], **about("loopless", "Planta 2")),
        wb.Model(U=[[0.2, 0], [0.5, 0.4]], **about("sterile", "Sterilis sterilis")),
        two_stages(**about("nameless", None)),
        two_stages(**about("homeless", "Planta 3", None)),
    ]
