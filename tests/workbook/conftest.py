import pytest

from tests import keyboard


@pytest.fixture(scope="module")
def screen(libreoffice, tmp_path_factory):
    with keyboard.screen(tmp_path_factory.mktemp("window")) as opened:
        yield opened
