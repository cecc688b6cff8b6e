"""The command that chooses the device through which sounds are played."""

from editor.commands.context import Context
from editor.dialogs.device_dialog import DeviceDialog


def choose_device(context: Context) -> None:
    context.transport.stop()
    DeviceDialog(context.window, context.player, context.workspace.preferences).open()
