"""The command registry: every command, with its menu, title and keys.

The menus, the toolbar, the context menu and the help on keys are made from it. A new command is one line in
`MENUS`, and a function in one of the `*_commands` modules.
"""

from functools import partial
from typing import Any

from PySide6.QtGui import QAction

from editor.commands import (
    amplitude_commands,
    decomposition_commands,
    device_commands,
    endpoint_commands,
    engine_commands,
    generator_commands,
    open_commands,
    other_sound_commands,
    pilot_commands,
    point_commands,
    real_voice_commands,
    recording_commands,
    save_commands,
    set_commands,
    set_export_commands,
    sketch_commands,
    view_commands,
)
from editor.commands.context import Context
from editor.commands.declarations import Command, Menu
from editor.dialogs import help_pages
from editor.key_names import native_shortcuts, shortcut_name, with_native_keys
from editor.sets import dimension_suggestions
from editor.sets.other_sound_box import SOURCE_TITLES
from editor.state.controls import Tool
from editor.state.overlay import SPECTROGRAM_MODES
from editor.theme import THEMES
from synthcore.analysis.spectrum import NARROW_BAND, WIDE_BAND
from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes
from synthcore.formats.shipped_files import EXAMPLES, GALLERY
from synthcore.generators import voiceless_copies
from synthcore.model.engines import ENGINES, OPTIONAL_TRACK_SETS
from synthcore.model.parameters import ALL_PARAMETERS, FORMANTS, PARAMETERS


def _toggle_option(option: str, title: str, *keys: str) -> Command:
    def is_on(context: Context) -> bool:
        return bool(getattr(context.workspace.preferences.options, option))

    return Command(
        option, title, lambda c: c.workspace.preferences.change(**{option: not is_on(c)}), keys, checked=is_on
    )


def _choose_option(option: str, value: Any, title: str) -> Command:
    return Command(
        f"{option}={value}",
        title,
        lambda c: c.workspace.preferences.change(**{option: value}),
        checked=lambda c: getattr(c.workspace.preferences.options, option) == value,
        exclusive=True,
    )


def _examples(files_by_title: dict[str, str]) -> tuple[Command, ...]:
    return tuple(
        Command(f"example_{name}", title, partial(open_commands.open_example, file_name=name))
        for title, name in files_by_title.items()
    )


def _tool(tool: Tool, title: str, key: str) -> Command:
    return Command(
        tool.value,
        title,
        lambda c: c.workspace.controls.set_tool(tool),
        (key,),
        tool.value,
        lambda c: c.workspace.controls.tool is tool,
        exclusive=True,
    )


def _hear(part: str, title: str, *muted: str) -> Command:
    return Command(
        f"hear_{part}",
        title,
        partial(view_commands.mute_levels, names=frozenset(muted)),
        checked=lambda c: view_commands.muted_levels(c) == set(muted),
        exclusive=True,
    )


def _spectrogram_mode(mode: str, title: str, number: int) -> Command:
    return Command(
        f"picture_{mode}",
        f"Spectrogram: {title}",
        partial(recording_commands.set_spectrogram_mode, mode=mode),
        (f"F{number + 4}",),
        checked=lambda c: c.workspace.spectrogram_mode == mode,
        exclusive=True,
        real_voice_title="Spectrogram: Edited" if mode == "synthesis" else "",
    )


def _pick_track(name: str) -> Command:
    keys = (f"Ctrl+{name[1]}",) if name in FORMANTS else ()
    return Command(
        f"pick_{name}",
        f"{name}: {PARAMETERS[name].title}",
        lambda c: c.workspace.pick(name),
        keys,
        offered=lambda c: name in c.workspace.controls.names,
    )


_JOBS = {
    "sinusoids": "Control Every Formant",
    "klatt": "Remake the Stimuli of a Paper",
    "recorded": "Change One Cue of a Real Speaker",
    "lf": "Go from Pressed to Breathy",
    "polynomial": "Study the Glottal Closure",
    "rosenberg": "Study the Skew of the Pulse",
}
"""What each voice is for, so that it can be found without knowing its name."""


def _engines(setting: str) -> tuple[Command, ...]:
    first = _JOBS if setting == "voice" else {}
    engines = {name: ENGINES[setting][name] for name in (*first, *ENGINES[setting])}
    return tuple(
        Command(
            f"{setting}_{name}",
            f"{_JOBS[name]} ({engine.title})" if name in first else engine.title,
            partial(engine_commands.choose_engine, setting=setting, name=name),
            checked=partial(engine_commands.is_chosen, setting=setting, name=name),
            exclusive=True,
            offered=None if setting == "voice" else real_voice_commands.has_synthetic_voice,
        )
        for name, engine in engines.items()
    )


def _track_set(title: str) -> Command:
    return Command(
        f"extra_{OPTIONAL_TRACK_SETS[title][0]}",
        title,
        partial(engine_commands.toggle_track_set, title=title),
        checked=partial(engine_commands.has_track_set, title=title),
        offered=partial(engine_commands.offers_track_set, title=title),
    )


def _nudges() -> tuple[Command, ...]:
    moves = (
        ("Earlier", "Left", point_commands.nudge_time, -1),
        ("Later", "Right", point_commands.nudge_time, 1),
        ("Up", "Up", point_commands.nudge_value, 1),
        ("Down", "Down", point_commands.nudge_value, -1),
    )
    return tuple(
        Command(f"nudge_{key.lower()}{size}", title + more, partial(run, steps=sign * size), (shift + key,))
        for size, more, shift in ((1, "", ""), (10, ", Ten Steps", "Shift+"))
        for title, key, run, sign in moves
    )


def _show_keys(context: Context) -> None:
    praat = context.workspace.preferences.options.praat_keys
    sections = [("Mouse", help_pages.MOUSE)]
    for menu in MENUS:
        rows = {
            ", ".join(map(shortcut_name, keys)): plain_title(c)
            for c in commands_in(menu)
            if (keys := keys_of(c, praat))
        }
        sections += [(menu.title.replace("&", ""), rows)] * bool(rows)
    help_pages.show_page(context.window, "Mouse and Keys", sections)


def commands_in(menu: Menu) -> list[Command]:
    """Return the commands of a menu and of all its submenus."""
    nested = (commands_in(item) if isinstance(item, Menu) else [item] for item in menu.items if item)
    return [command for commands in nested for command in commands]


def keys_of(command: Command, praat: bool) -> tuple[str, ...]:
    """Return a command's shortcuts. `praat` says whether "Praat Keys" is on."""
    return native_shortcuts(command.praat_keys if praat and command.praat_keys is not None else command.keys)


def plain_title(command: Command) -> str:
    return command.title.replace("&", "").removesuffix("…")


RECENT_MENU = Menu("Open &Recent", ())
_ZOOM_IN, _ZOOM_OUT = ("Ctrl++", "Ctrl+="), ("Ctrl+-",)

# fmt: off
VARY_MENU = Menu("&Vary", (
    Command("towards_file", "Towards &Another Recording or Sketch…", set_commands.towards_file),
    Command("towards_copy", "Towards a &Copy That You Edit", set_commands.towards_copy),
    Command("towards_typed", "Towards &Typed Values…", set_commands.towards_typed_values),
    Command("towards_unedited", "Towards the &Unedited Recording", set_commands.towards_unedited, offered=real_voice_commands.has_real_voice),
    None,
    Command("vary_points", "The Selected Points' &Value", set_commands.vary_points),
    Command("vary_stretch", "A Trac&k over the Selected Stretch", partial(set_commands.vary, suggest=dimension_suggestions.track_stretch)),
    Command("vary_duration", "&Duration of the Vowel or the Selected Time", partial(set_commands.vary, suggest=dimension_suggestions.segment_duration)),
    Command("vary_vot", "Voice &Onset Time", set_commands.vary_voice_onset_time, real_voice_title="Voice &Onset Time, Towards a Second Recording…"),
    Command("vary_onset_pitch", "&F0 at the Voice Onset", partial(set_commands.vary, suggest=dimension_suggestions.onset_pitch)),
    Command("vary_aspiration", "&Level of the Aspiration", partial(set_commands.vary, suggest=dimension_suggestions.aspiration_level)),
    Command("vary_place", "&Place of Articulation", partial(set_commands.vary, suggest=dimension_suggestions.place)),
    Command("vary_polarity", "Polarit&y", other_sound_commands.vary_polarity),
    Command("start_train", "Repeat It in a Train", set_commands.start_train, offered=lambda c: not endpoint_commands.has_set(c)),
))
"""What a set can vary. The set's panel shows it too."""
SOUND_MENU = Menu("Add a &Sound", tuple(
    Command(f"add_{way}_sound", title, partial(other_sound_commands.add, way=way)) for way, title in SOURCE_TITLES.items()
))
SET_MENU = Menu("", (*VARY_MENU.items, None, SOUND_MENU))
"""The ways into a set. The toolbar shows them too."""

MENUS = (
    Menu("&File", (
        Command("new", "&New", open_commands.new_sketch, ("Ctrl+N",), praat_keys=("Ctrl+Shift+N",)),
        Command("new_set", "New Set from Two Recor&dings…", set_commands.new_from_two_files),
        Command("open", "&Open…", open_commands.choose_and_open, ("Ctrl+O",), praat_keys=("Ctrl+Shift+O",)),
        RECENT_MENU,
        None,
        Command("save", "&Save", save_commands.save, ("Ctrl+S",)),
        Command("save_as", "Save &As…", save_commands.save_as, ("Ctrl+Shift+S",)),
        None,
        Command("export_table", "Export &Table…", save_commands.export_table, ("Ctrl+Shift+T",), "export"),
        Command("export_wav", "Export &WAV…", save_commands.export_wav, ("Ctrl+E",), "export"),
        Command("export_sketch", "Export This &Endpoint as a Sketch…", save_commands.export_sketch, offered=endpoint_commands.has_set),
        Command("export_set", "Export the St&imulus Set…", set_export_commands.export_set, ("Ctrl+Shift+E",)),
        Command("export_praat", "Export for &Praat…", save_commands.export_for_praat),
        Command("export_klp", "Export for &Klatt's Synthesiser…", save_commands.export_for_klatt),
        Command("export_figure", "Export &Figure…", save_commands.export_figure),
        None,
        Command("close", "&Close", lambda c: c.window.close(), ("Ctrl+W",)),
        Command("quit", "&Quit", lambda c: save_commands.quit_program(), ("Ctrl+Q",)),
    )),
    Menu("&Edit", (
        Command("undo", "&Undo", lambda c: c.workspace.document.undo_stack.undo(), ("Ctrl+Z",), "undo"),
        Command("redo", "&Redo", lambda c: c.workspace.document.undo_stack.redo(), ("Ctrl+Shift+Z", "Ctrl+Y"), "redo"),
        None,
        Command("cut", "Cu&t", point_commands.cut, ("Ctrl+X",)),
        Command("copy", "&Copy", point_commands.copy, ("Ctrl+C",)),
        Command("paste", "&Paste", point_commands.paste, ("Ctrl+V",)),
        Command("delete", "&Delete Points", point_commands.delete, ("Del", "Backspace")),
        None,
        Command("select_all", "Select &All Points", point_commands.select_all, ("Ctrl+A",), praat_keys=("Ctrl+Alt+A",)),
        Command("select_track", "Select the Track's Points", point_commands.select_track, ("Ctrl+Shift+A",)),
        Command("previous_point", "Select Previous Point", partial(point_commands.select_next, step=-1), ("Alt+Left",)),
        Command("next_point", "Select Next Point", partial(point_commands.select_next, step=1), ("Alt+Right",)),
        None,
        _tool(Tool.POINTER, "Pointer", "V"),
        _tool(Tool.BOX, "Select Box", "B"),
        _tool(Tool.PENCIL, "Pencil", "P"),
        None,
        _toggle_option("snap_to_points", "&Snap to Points and Markers"),
        Menu("Snap to &Grid", tuple(_choose_option("grid_ms", float(ms), f"{ms} ms" if ms else "Off") for ms in (0, 1, 2, 5, 10, 20, 50))),
        _toggle_option("praat_keys", with_native_keys("Praat &Keys (Ctrl+A, I, O, N zoom)")),
    )),
    Menu("&Points", (
        Menu("Current &Track", tuple(map(_pick_track, ALL_PARAMETERS))),
        None,
        Command("add_point", "&Add at Cursor", point_commands.add_at_cursor, ("Ctrl+T",)),
        Command("remove_point", "&Remove at Cursor", point_commands.remove_at_cursor, ("Ctrl+Alt+T",)),
        Command("type_value", "Type a &Value", point_commands.type_value, ("Return", "Enter")),
        Menu("&Nudge", _nudges()),
        Command("scale_points", "Scale and &Offset…", point_commands.scale_and_offset),
        None,
        Command("make_step", "Make a &Step", point_commands.make_step),
        Command("ease_exponential", "Ease: &Exponential", partial(point_commands.ease, easing="exponential"), ("E",)),
        Command("ease_s", "Ease: S-s&haped", partial(point_commands.ease, easing="s-shaped"), ("S",)),
        Command("simplify", "Sim&plify…", point_commands.simplify),
    )),
    Menu("&Sketch", (
        Command("duration", "Change &Duration…", sketch_commands.change_duration, ("Ctrl+D",), "duration"),
        Command("stretch", "S&tretch Selection…", sketch_commands.stretch_selection),
        Command("insert_time", "&Insert Time…", sketch_commands.insert_time),
        Command("delete_time", "De&lete Selected Time", sketch_commands.delete_selection, ("Ctrl+Del", "Ctrl+Backspace")),
        Command("crop", "&Crop to Selection", sketch_commands.crop_to_selection),
        Command("add_marker", "Add &Marker at Cursor", sketch_commands.add_marker, ("M",)),
        None,
        Command("shift_f0", "Shift &F0…", sketch_commands.shift_f0),
        Command("scale_formants", "Scale F&ormants…", sketch_commands.scale_formants),
        Command("whisper", "Make a &Whisper", partial(sketch_commands.transform, label="Whisper", edit=voiceless_copies.whisper)),
        Command("sine_wave", "Make a Sine-Wave &Analogue", partial(sketch_commands.transform, label="Sine-Wave Analogue", edit=voiceless_copies.sine_wave_analogue)),
        None,
        Command("settings", "&Settings: Rate, Timing, Seed…", sketch_commands.edit_settings),
    )),
    Menu("V&oice", (
        *_engines("voice"),
        None,
        Command("type_values", "&Type Values…", sketch_commands.type_values, ("Ctrl+K",)),
        Command("natural_amplitudes", "Natural &Amplitudes", amplitude_commands.toggle_natural_amplitudes, checked=lambda c: has_natural_amplitudes(c.sketch), offered=amplitude_commands.reads_amplitudes),
        Command("voice_settings", "Voice &Settings…", engine_commands.edit_voice_settings, offered=real_voice_commands.has_synthetic_voice),
        None,
        Menu("&Noise", _engines("noise")),
        *map(_track_set, OPTIONAL_TRACK_SETS),
    )),
    Menu("&Generate", (
        Command("say", "&Say: Type Phones…", generator_commands.open_say_form, ("Ctrl+G",)),
        Command("trajectory", "&Vowel–Consonant–Vowel…", generator_commands.open_trajectory_form),
        Command("stop", "Stop from Its &Place…", generator_commands.open_stop_form),
    )),
    Menu("&Recording", (
        Command("open_recording", "&Open a Recording…", partial(recording_commands.open_recording, keep_sketch=False)),
        Command("overlay_recording", "O&verlay a Recording on This Sketch…", partial(recording_commands.open_recording, keep_sketch=True)),
        Command("overlay_praat", "Overlay a TextGrid, &Pitch or Formant File…", recording_commands.overlay_praat_file),
        Command("record", "&Record…", recording_commands.record, ("Ctrl+R",)),
        Command("choose_part", "Choose Another Part…", recording_commands.choose_part),
        None,
        Command("match", "&Match", recording_commands.match, ("Ctrl+M",), "match"),
        Command("real_voice", "Keep the Real Voic&e", real_voice_commands.choose_real_voice, checked=lambda c: c.workspace.keeps_real_voice, exclusive=True, short_title="Real Voice", tip="Keep the real voice: the tracks change the recording itself"),
        Command("synthetic", "Copy It by S&ynthesis", real_voice_commands.choose_synthesis, checked=lambda c: not c.workspace.keeps_real_voice, exclusive=True, short_title="Synthetic", tip="Copy the voice by synthesis: the tracks make the whole sound"),
        Command("put_back", "Put &Back", partial(real_voice_commands.put_back, all_tracks=False), ("R",), offered=real_voice_commands.has_real_voice),
        Command("put_back_all", "Put Back All Tracks", partial(real_voice_commands.put_back, all_tracks=True), ("Shift+R",), offered=real_voice_commands.has_real_voice),
        Command("correct", "&Correct the Measurement", real_voice_commands.toggle_correcting, ("C",), "correct", lambda c: c.workspace.document.is_correcting, offered=real_voice_commands.has_real_voice),
        None,
        Command("take", "&Take from Recording…", recording_commands.take_tracks, ("T",)),
        Command("parts", "Periodic and &Aperiodic Parts…", decomposition_commands.show_periodic_split),
        Command("pulse", "Fit the &Glottal Pulse…", decomposition_commands.show_pulse_fit),
        Command("boundaries", "Boundaries to Mar&kers…", recording_commands.boundaries_as_markers),
        Command("slide", "S&lide in Time", recording_commands.slide_tool, ("G",), "slide", lambda c: c.workspace.controls.tool is Tool.SLIDE, exclusive=True),
        None,
        Command("switch_source", "&Hear Recording or Synthesis", recording_commands.switch_source, ("A",), "compare", during_drag=True, real_voice_title="&Hear Recording or Edited Sound"),
        *(_spectrogram_mode(mode, title, number) for number, (mode, title) in enumerate(SPECTROGRAM_MODES.items(), 1)),
        _toggle_option("show_dots", "Show the Measured &Dots", "D"),
        _toggle_option("snap_to_dots", "Snap to the Dots"),
        None,
        Command("recording_settings", "&Settings: Ceiling, Pitch Range, Channel…", recording_commands.edit_settings),
        Command("measure_again", "Measure Again", lambda c: c.overlay_loader.measure_again()),
        Command("find_recording", "&Find the Recording…", open_commands.find_recording),
        Command("remove_recording", "Remove the Recording", recording_commands.remove),
    )),
    Menu("S&timulus Set", (
        *SET_MENU.items,
        None,
        Command("next_endpoint", "Edit the &Next Endpoint", endpoint_commands.show_next, ("N",), offered=endpoint_commands.has_morph),
        Command("rename_endpoint", "Rena&me This Endpoint…", endpoint_commands.rename, offered=endpoint_commands.has_morph),
        Command("replace_endpoint", "R&eplace This Endpoint…", endpoint_commands.replace_endpoint, offered=endpoint_commands.has_set),
        Command("reload_endpoint", "&Reload It from Its File", endpoint_commands.reload, offered=endpoint_commands.has_source),
        Command("swap_endpoints", "S&wap the Endpoints", endpoint_commands.swap, offered=endpoint_commands.has_morph),
        Command("align_endpoints", "Ali&gn Them Again", endpoint_commands.align_again, offered=endpoint_commands.has_morph),
        None,
        Command("try_it", "Try &It…", pilot_commands.try_it, ("Ctrl+Shift+R",), offered=endpoint_commands.has_set),
        Command("open_results", "S&how Listeners' Results…", pilot_commands.open_results),
        None,
        Command("leave_set", "&Back to a Single Sketch", set_commands.leave, offered=endpoint_commands.has_set),
    )),
    Menu("&Listen", (
        Command("play", "&Play", view_commands.play_or_stop, ("Space", "Tab"), "play", during_drag=True),
        Command("play_all", "Play &All", lambda c: c.transport.play_part(0, c.sketch.duration), ("Shift+Space",), during_drag=True),
        Command("escape", "&Stop, or Deselect", view_commands.escape, ("Esc",), during_drag=True),
        Command("loop", "&Loop", lambda c: c.transport.set_looping(not c.transport.loops), ("L",), "loop", lambda c: c.transport.loops, during_drag=True),
        _toggle_option("play_after_edit", "Play after Each &Edit"),
        None,
        _hear("all", "Voice and Noise"),
        _hear("voice", "&Voice Alone", "An"),
        _hear("noise", "&Noise Alone", "Av"),
        Command("unmute", "&Unmute All", lambda c: c.workspace.controls.set_flagged("muted", frozenset())),
        None,
        Command("device", "Output &Device…", device_commands.choose_device),
    )),
    Menu("&View", (
        Command("zoom_in", "Zoom &In", lambda c: c.workspace.timeline.zoom(2), _ZOOM_IN, "zoom-in", praat_keys=("Ctrl+I", *_ZOOM_IN)),
        Command("zoom_out", "Zoom &Out", lambda c: c.workspace.timeline.zoom(0.5), _ZOOM_OUT, "zoom-out", praat_keys=("Ctrl+O", *_ZOOM_OUT)),
        Command("zoom_selection", "Zoom to &Selection", view_commands.zoom_to_selection, ("Z",), praat_keys=("Ctrl+N", "Z")),
        Command("show_all", "Show &All", view_commands.show_all, ("Ctrl+0",), "show-all", praat_keys=("Ctrl+A", "Ctrl+0")),
        None,
        _choose_option("window_ms", WIDE_BAND * 1000, "&Wide Band"),
        _choose_option("window_ms", NARROW_BAND * 1000, "&Narrow Band"),
        Command("spectrogram", "S&pectrogram Settings…", view_commands.spectrogram_settings),
        _toggle_option("decibels", "Amplitudes in &dB"),
        _toggle_option("semitones", "F0 in Se&mitones"),
        _toggle_option("pitch_on_spectrogram", "&F0 over the Spectrogram"),
        None,
        Command("enlarge_lane", "&Enlarge the Lane", lambda c: c.stack.toggle_enlarged(), ("F",), checked=lambda c: c.stack.enlarged is not None),
        Command("table", "&Table", view_commands.toggle_table, ("F9",), "table", lambda c: not c.table_dock.isHidden()),
        Menu("T&heme", tuple(_choose_option("theme", name, f"&{name.title()}") for name in THEMES)),
    )),
    Menu("E&xamples", (
        *_examples({title: name for title, name in EXAMPLES.items() if not name.endswith(".fsdesign")}), None,
        *(Menu(title, _examples(shelf)) for title, shelf in GALLERY.items()), None,
        *_examples({title: name for title, name in EXAMPLES.items() if name.endswith(".fsdesign")}),
    )),
    Menu("&Help", (
        Command("keys", "Mouse and &Keys", _show_keys, ("F1",)),
        Command("parameters", "The &Parameters", lambda c: help_pages.show_page(c.window, "The Parameters", help_pages.parameter_sections(c.workspace.controls.names))),
        Command("about", "&About FormantSketch", view_commands.show_about),
    )),
)

MAC_MENU_ROLES = {
    "about": QAction.MenuRole.AboutRole, "quit": QAction.MenuRole.QuitRole,
    # Only by their titles can these be made to work in the system's file dialogs too.
    **dict.fromkeys(("cut", "copy", "paste"), QAction.MenuRole.TextHeuristicRole),
}
"""No other entry has a role, or macOS would merge all that start with "Setting", "About" and the like."""

REFUSED_WHILE_CORRECTING = (
    "duration", "stretch", "insert_time", "delete_time", "crop", "add_marker", "settings", "say", "trajectory", "stop", "boundaries", "put_back", "put_back_all", "vary_points",
)
"""The document refuses every edit but one of tracks then. These say so at once, before any form opens."""

DETAIL_SLIDER, VOICE_CHOICE, VARY_BUTTON = "detail", "voice", "stimulus_set"
VOICE_CHOICE_COMMANDS = ("real_voice", "synthetic")
TOOLBAR = (
    "play", "switch_source", "loop", None, "undo", "redo", None, "pointer", "box", "pencil", "slide", "correct", None,
    "zoom_in", "zoom_out", "show_all", None, "duration", "table", None, "match", VOICE_CHOICE, DETAIL_SLIDER, None, "export_table", "export_wav", VARY_BUTTON,
)

# The parts of the right-click menu.
POPUP_FOR_POINTS = (
    "type_value", "delete", None, "cut", "copy", "paste", None,
    "make_step", "ease_exponential", "ease_s", "simplify", "scale_points",
)
POPUP_FOR_REAL_VOICE = (None, "put_back", "put_back_all", "correct")
POPUP_FOR_SELECTED_TIME = (None, "play", "match", "take", "zoom_selection", "stretch", "delete_time", "crop")
POPUP_WITHOUT_SELECTED_TIME = (None, "insert_time", "show_all")
# fmt: on
