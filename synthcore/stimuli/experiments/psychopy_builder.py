"""A task as an experiment for PsychoPy Builder.

The texts that listeners see stand in this file itself, since PsychoPy reads some cells of a conditions file
as numbers or code. No component has the name of one of its columns.
"""

from xml.etree.ElementTree import Element

from synthcore.formats.file_names import safe_name
from synthcore.stimuli.experiments import builder_xml
from synthcore.stimuli.experiments.builder_xml import (
    Param,
    component,
    loop,
    python_literal,
    routine,
    shown_text,
)
from synthcore.stimuli.experiments.line_breaks import width_of, wrapped
from synthcore.stimuli.experiments.trials import MESSAGES, SILENCE_BEFORE, Task

_TEXT_WIDTH, _TEXT_HEIGHT, _LETTER_HEIGHT = 1.2, 0.9, 0.045
"""These are fractions of the screen's height. The width fits a screen of 5 by 4."""

_LETTER_ASPECT, _LINE_SPACING = 0.52, 1.2
"""The mean width of a letter and the distance between lines, in letter heights."""

_GO_ON = "Press the space bar to go on."

_SETTINGS_CODE = """\
answers = {answers}  # by key
break_every = {break_every}  # trials; 0 for no breaks
key_legend = {separator!r}.join(key.upper() + ': ' + label for key, label in answers.items())
answer_keys = list(answers) + ['num_' + key for key in answers if key.isdigit()]
font_name = 'Arial'
if sys.platform == 'linux':
    # There Arial may lack the IPA, and diacritics are dropped unless each is drawn as a letter of its own.
    import pyglet.font.base
    font_name = 'DejaVu Sans'
    pyglet.font.base.get_grapheme_clusters = list
"""

_BLOCK_CODE = """\
if blocks.thisN == 0:
    block_file, block_repetitions = {practice!r}, 1
else:
    block_file, block_repetitions = {main!r}, {repetitions}
"""

_CELL_CODE = '''\
def as_cell(text):
    """Keep a text whole in the data file, where PsychoPy quotes commas but not quotation marks."""
    if '"' not in text:
        return text
    text = text.replace('"', '""')
    return text if ',' in text or '\\n' in text else '"' + text + '"'
'''

_START_CODE = """\
for column, cell in list(currentLoop.thisTrial.items()):
    if isinstance(cell, str):
        currentLoop.thisTrial[column] = as_cell(cell)
"""

_JOIN_IMPORTS = "import tempfile\nimport soundfile\n"

_JOIN_CODE = """\
# The sounds are played as one file, so that the gap is exact and does not depend on the screen's frames.
pieces = []
for sound_file in [{sounds}]:
    samples, sample_rate = soundfile.read(sound_file, dtype='float32', always_2d=True)
    pieces += [np.zeros((round(gap_s * sample_rate), samples.shape[1]), 'float32'), samples]
joined = np.concatenate(pieces[1:])
last_onset = (len(joined) - len(samples)) / sample_rate
joined_file = os.path.join(scratch_folder.name, 'trial.wav')
soundfile.write(joined_file, joined, sample_rate, subtype='FLOAT')
"""

_ANSWER_CODE = """\
if response.keys:
    pressed = response.keys.replace('num_', '')
    answer = answers[pressed]
    is_formula = answer.lstrip().startswith(('=', '+', '-', '@'))  # A spreadsheet would run it.
    thisExp.addData('answer', as_cell("'" * is_formula + answer))
    # The reaction time counts from the start of the trial's last sound.
    thisExp.addData('rt_s', response.tStartRefresh + response.rt - player.tStartRefresh{onset})
    if 'correct_key' in currentLoop.thisTrial:
        thisExp.addData('correct', int(pressed == str(correct_key)))
"""

_FEEDBACK_CODE = """\
if pressed == str(correct_key):
    feedback_message, feedback_seconds = {right!r}, 0.7
else:
    feedback_message, feedback_seconds = {wrong!r} + answers[str(correct_key)], 1.5
"""


def experiment_text(task: Task, conditions: str, practice_conditions: str) -> str:
    """Return the content of a .psyexp file whose loops read these two conditions files."""
    repetitions, practice = task.design.experiment.repetitions, task.practice_trials()
    welcome = "\n\n".join([task.instructions, f"{MESSAGES['practice']}\n{_GO_ON}" if practice else _GO_ON])
    flow = [_page("instructions", welcome, _settings_code(task))]
    no_break = "practice or not break_every or trials.thisN == 0 or trials.thisN % break_every != 0"
    trial = [_page("rest", f"{MESSAGES['rest']}\n\n{_GO_ON}", skip_if=no_break), _trial(task)]
    if practice:
        # One loop serves both blocks. With two, PsychoPy would open the sound card twice, and Builder would
        # report the columns of the two conditions files as clashing names.
        code = _BLOCK_CODE.format(practice=practice_conditions, main=conditions, repetitions=repetitions)
        start = routine("block_start", _code("block_code", {"Begin Routine": code}))
        notice = _page("practice_end", f"{MESSAGES['practice_end']}\n\n{_GO_ON}", skip_if="blocks.thisN == 0")
        trials = loop(
            "trials", "$block_file", "block_repetitions", *trial, *[_feedback()] * bool(practice[0].correct)
        )
        flow += loop("blocks", "", 2, start, notice, *trials)
    else:
        flow += loop("trials", conditions, repetitions, *trial)
    flow.append(routine("goodbye", _text("goodbye_text", MESSAGES["end"], seconds="2")))
    return builder_xml.document(_experiment_settings(task), flow)


def _experiment_settings(task: Task) -> dict[str, Param]:
    return {
        "expName": Param(f"{safe_name(task.design.name)}-{task.name}", "str"),
        "Experiment info": Param({"participant": 'f"{randint(0, 999999):06.0f}"'}),
        "Data filename": Param("'data/' + expInfo['participant'] + '_' + expName + '_' + expInfo['date']"),
        "runMode": Param(1),  # Builder would otherwise start in its mode for piloting.
        "Enable Escape": Param(True, "bool"),
        "Force stereo": Param(True, "bool"),
        "Units": Param("height", "str"),
        "color": Param("$[-0.6, -0.6, -0.6]", "color"),
    }


def _settings_code(task: Task) -> Element:
    fits_a_line = sum(width_of(answer) + 11 for answer in task.answers.values()) < 56
    code = _SETTINGS_CODE.format(
        answers=python_literal(task.answers),
        break_every=task.design.experiment.break_every,
        separator=" " * 8 if fits_a_line else "\n",
    )
    return _code("task_settings", {"Begin Experiment": code})


def _trial(task: Task) -> Element:
    count = len(next(task.trials()).stems)
    code = {"Before Experiment": _CELL_CODE, "Begin Routine": _START_CODE}
    code["End Routine"] = _ANSWER_CODE.format(onset=" - last_onset" * (count > 1))
    if count > 1:
        code["Before Experiment"] = f"{_JOIN_IMPORTS}\n{_CELL_CODE}"
        code["Begin Experiment"] = "scratch_folder = tempfile.TemporaryDirectory()\n"
        code["Begin Routine"] += _JOIN_CODE.format(sounds=", ".join(f"sound_{n + 1}" for n in range(count)))
    player = {
        "sound": Param("$joined_file" if count > 1 else "$sound_1", "str", "set every repeat"),
        "startVal": Param(SILENCE_BEFORE),
        "stopVal": Param("", updates="constant"),  # Builder's default would cut the sound at 1 s.
        "hamming": Param(False, "bool", "constant"),
    }
    response = {
        "startType": Param("condition", "str"),
        "startVal": Param("player.status == FINISHED"),
        "allowedKeys": Param("$answer_keys", "list", "constant"),
        "store": Param("first key", "str", "constant"),
    }
    return routine(
        "trial",
        _code("trial_code", code),
        component("Sound", "player", player),
        _text("question_text", task.question, y=0.3),
        _text_component("answers_text", Param("$key_legend", "str", "set every repeat")),
        component("Keyboard", "response", response),
    )


def _feedback() -> Element:
    code = _FEEDBACK_CODE.format(right=MESSAGES["right"], wrong=MESSAGES["wrong"] + " ")
    message = Param("$feedback_message", "str", "set every repeat")
    return routine(
        "feedback",
        _code("feedback_code", {"Begin Routine": code}),
        _text_component("feedback_text", message, seconds="$feedback_seconds"),
        skip_if="not practice",
    )


def _page(name: str, text: str, *first: Element, skip_if: str = "") -> Element:
    """Return a routine that shows a text until the space bar is pressed."""
    key = {
        "allowedKeys": Param("'space'", "list", "constant"),
        "store": Param("nothing", "str", "constant"),
        "saveStartStop": Param(False, "bool"),
    }
    parts = _text(f"{name}_text", text), component("Keyboard", f"{name}_key", key)
    return routine(name, *first, *parts, skip_if=skip_if)


def _code(name: str, sections: dict[str, str]) -> Element:
    params = {section: Param(code, "extendedCode", "constant") for section, code in sections.items()}
    return component("Code", name, {"Code Type": Param("Py", "str"), **params})


def _text(name: str, text: str, *, y: float = 0, seconds: str = "") -> Element:
    """Return a Text component whose letters are small enough for the whole text to fit the screen."""
    height, text = _LETTER_HEIGHT, text.expandtabs(4)
    while len(wrapped(text, _letters_in_a_line(height))) * _LINE_SPACING * height > _TEXT_HEIGHT:
        height *= 0.95
    if max(map(width_of, text.split())) > _letters_in_a_line(height):  # PsychoPy breaks lines only at spaces.
        text = "\n".join(wrapped(text, _letters_in_a_line(height)))
    return _text_component(name, Param(shown_text(text), "str", "constant"), height, y, seconds)


def _letters_in_a_line(height: float) -> float:
    return _TEXT_WIDTH / (_LETTER_ASPECT * height)


def _text_component(
    name: str, text: Param, height: float = _LETTER_HEIGHT, y: float = 0, seconds: str = ""
) -> Element:
    params = {
        "text": text,
        "font": Param("$font_name", "str", "set every repeat"),
        "letterHeight": Param(f"{height:.3g}", "num", "constant"),
        "wrapWidth": Param(_TEXT_WIDTH, "num", "constant"),
        "pos": Param((0, y), "list", "constant"),
        "stopVal": Param(seconds, updates="constant"),
        "saveStartStop": Param(False, "bool"),
    }
    return component("Text", name, params)
