"""The pictures of the window in the docs. `scripts/screenshot` takes them anew."""

import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtGui import QImage

from synthcore import Design, OnsetPitch, VoiceOnsetTime, load, save_sound
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli.design_file import save_design
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.pilot.tables import save_answers
from tests.support.guide import Walker
from tests.support.screen import virtual_screen
from tests.support.simulated_listeners import Listener, responses_of
from tests.support.spoken import syllable

DOCS = Path(__file__).parents[2] / "docs"
WIDTH, HEIGHT = 1280, 860


def drag_f2_of_ka(screen):
    user = Walker(screen)
    start, end = user.find("track", "F2", 55), user.find("track", "F2", 55, 1550)
    screen.do("mousemove", *start, "mousedown", 1, "mousemove", *end, "sleep", 1)
    user.ask("is_idle")


def cross_sit_and_seat_with_durations(screen):
    for name, vowel in (("sit", (430, 1900, 0.15)), ("seat", (300, 2250, 0.21))):
        save_sound(syllable(*vowel), screen.folder / f"{name}.wav")
    user = Walker(screen)
    user.choose("File", "New Set from Two Recordings")
    screen.wait_for_title("Choose the First Recording, or Both")
    screen.enter('"sit.wav" "seat.wav"')
    user.choose("Cross With", "Duration of the Vowel")
    screen.do("mousemove", WIDTH, HEIGHT)
    user.ask("shows_all_steps")


def show_simulated_results(screen):
    dimensions = VoiceOnsetTime(9, -0.02, 0.06, labels=("ba", "pa")), OnsetPitch(2, 105, 140)
    design = Design(load(example_path("ba.fsketch")), dimensions, name="ba-pa")
    random, responses = np.random.default_rng(4), []
    for n, boundary in enumerate(random.normal(27, 5, 8), 1):
        by_pitch = [Listener(boundary - shift, 7, lapses=0.02) for shift in (0, 9)]
        task = Task(design, "identification")
        responses += responses_of(lambda steps, both=by_pitch: both[steps[1]], task, 8, random, f"P{n}")
    save_design(design, screen.folder / "ba-pa.fsdesign")
    save_answers(design, responses, screen.folder / "results.csv")
    user = Walker(screen, "ba-pa.fsdesign")
    user.choose("Stimulus Set", "Show Listeners' Results")
    screen.wait_for_title("Choose One or More Result Files")
    screen.enter("results.csv")
    user.ask("control", "Centre the Steps")
    user.ask("shows_all_steps")
    screen.do("mousemove", WIDTH, HEIGHT)


def take(name, prepare):
    with tempfile.TemporaryDirectory() as folder, virtual_screen(folder, f"{WIDTH}x{HEIGHT}") as screen:
        prepare(screen)
        screen.do("sleep", 1)  # The new sound has yet to be painted.
        pixels = screen.pixels().tobytes()
    if not QImage(pixels, WIDTH, HEIGHT, 3 * WIDTH, QImage.Format.Format_RGB888).save(str(DOCS / name)):
        raise SystemExit(f"{DOCS / name} could not be written")


def main():
    take("window.png", drag_f2_of_ka)
    take("set-window.png", cross_sit_and_seat_with_durations)
    take("try-it.png", show_simulated_results)


if __name__ == "__main__":
    main()
