"""What `data/recorded` may hold, and how closely a run is held to it."""

import base64
import copy
import io
import re

import pytest
from PIL import Image, ImageDraw

from beam_utils.runner.chapters import all_chapters, find_chapter
from beam_utils.runner.recording import Recording
from beam_utils.support import paths

ROW_OF_A_DATE = re.compile(r"<t[hd]>\d{4}(?:-\d\d|Q\d)</t[hd]>")


def shown(recording, kind):
    outputs = (output for cell in recording.cells for output in cell["outputs"])
    return [output["data"] for output in outputs if kind in output.get("data", {})]


def test_the_folder_is_small_and_holds_only_known_chapters():
    files = [path for path in paths.RECORDED.rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 20e6
    assert {path.suffix for path in files} == {".json", ".png"}
    folders = {path.parent for path in paths.RECORDED.rglob("outputs.json")}
    assert folders == {paths.RECORDED / chapter.name for chapter in all_chapters()}


@pytest.mark.parametrize("chapter", all_chapters(), ids=lambda chapter: chapter.name)
def test_a_recording_is_current_and_holds_no_series(chapter):
    recording = Recording.current(chapter)
    assert recording.outcome.source in ("official", "bundled", "none")
    for data in shown(recording, "text/html"):
        assert "<svg" not in data["text/html"] and "<script" not in data["text/html"]
        assert len(set(ROW_OF_A_DATE.findall(data["text/html"]))) <= 24


def test_a_changed_digit_word_or_picture_is_noticed():
    recording = Recording.read(find_chapter("beam/cointegration"))

    def differences(kind, change):
        run = copy.deepcopy(recording)
        for data in shown(run, kind):
            data[kind] = change(data[kind])
        return recording.differences(run)

    def scribbled(picture):
        image, file = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB"), io.BytesIO()
        ImageDraw.Draw(image).line((0, 1, 40, 1), "black")
        image.save(file, "PNG")
        return base64.b64encode(file.getvalue()).decode()

    assert not differences("text/html", lambda text: text.replace("65.35", "65.36"))
    assert differences("text/html", lambda text: text.replace("65.35", "65.38"))
    assert differences("text/html", lambda text: text.replace("reproduced", "differs"))
    assert differences("image/png", scribbled)
