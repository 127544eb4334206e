import pytest

from workbench.viz.common.taxon_names import name_words


@pytest.mark.parametrize(
    ("name", "italic"),
    [
        ("Poa annua", "Poa annua"),
        ("Poa_annua", "Poa annua"),
        ("P. annua", "P. annua"),
        ("Pachycereus pecten-aboriginum", "Pachycereus pecten-aboriginum"),
        ("Silene douglasii var. oraria", "Silene douglasii oraria"),
        ("Anthyllis vulneraria subsp alpicola", "Anthyllis vulneraria alpicola"),
        ("Ursus arctos horribilis", "Ursus arctos horribilis"),
        ("Aquilegia sp.", "Aquilegia"),
        ("Cottus sp. nov", "Cottus"),
        ("Silene Ciliata", "Silene Ciliata"),
        ("Abies concolor (Gordon) Lindl. ex Hildebr.", "Abies concolor"),
        ("Mentha × piperita L.", "Mentha piperita"),
        ("Ziphiidae sp.", ""),
        ("killer whale", ""),
        ("Killer whale", ""),
        ("Northern Spotted owl", ""),
        ("Red Fox", ""),
        ("Teasel", ""),
        ("Taraxacum officinale", "Taraxacum officinale"),
        ("Poa annua Fox", "Poa annua"),
        ("黑松", ""),
        ("", ""),
    ],
)
def test_only_genus_and_epithets_are_italic(name, italic):
    assert " ".join(each.text for each in name_words(name) if each.italic) == italic
