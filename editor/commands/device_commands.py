"""The command that chooses the device through which sounds are played."""

from editor.commands.context import Context
from editor.dialogs.fields import FieldSpec
from editor.dialogs.form_dialog import FormDialog


def choose_device(context: Context) -> None:
    player, preferences = context.player, context.workspace.preferences
    chosen = preferences.options.device
    choices = {"": "The system's default"} | {name: name for name in player.devices}
    choices.setdefault(chosen, f"{chosen}, not connected")
    about = f"There is no sound now: {player.error_message}." if player.error_message else ""
    entries = {"device": FieldSpec("Play through", chosen, choices)}
    FormDialog(context.window, "Output Device", entries, preferences.change, about=about).open()
