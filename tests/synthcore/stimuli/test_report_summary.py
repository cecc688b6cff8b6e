"""The report's plots where dimensions go together, or do not change the stimulus itself."""

import re

from synthcore import Design, OnsetPitch, VoiceOnsetTime, export, load
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli.dimensions.mixing import Polarity


def test_a_follower_is_plotted_along_its_leaders_steps_and_polarity_is_not_plotted(tmp_path):
    dimensions = VoiceOnsetTime(3, 0.01, 0.05), OnsetPitch(3, 100, 140, covaries=True), Polarity(2)
    export(Design(load(example_path("ba.fsketch")), dimensions), tmp_path / "set")
    page = (tmp_path / "set/report.html").read_text(encoding="utf-8")
    sections = dict(re.findall(r'<h3>(.*?)</h3>\n(.*?\n<div class="plots">.*?</div>\n)', page, re.DOTALL))
    assert list(sections) == [dimension.form.title for dimension in dimensions[:2]]
    for section in sections.values():
        assert "This varies together with" in section
        assert section.partition("</figure>")[0].count("<circle") == 6
