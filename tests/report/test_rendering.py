import pytest

from noiselens.base.drawing.parts import Picture, panels
from noiselens.base.drawing.rendering import data_urls


def pictures():
    made = [Picture(panels(1, 1, 1, 1)[0], "") for _ in range(3)]
    for n, picture in enumerate(made):
        picture.figure.axes[0].plot([0, n], [0, 1])
    return made


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_several_processes_give_each_picture_what_one_gives():
    shared = pictures()
    urls = data_urls(shared, 2)
    assert [urls[picture] for picture in shared] == [picture.data_url for picture in pictures()]
    assert len(set(urls.values())) == 3 and data_urls([], 2) == {}
