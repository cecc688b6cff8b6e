"""Commands that try the set on the researcher, and that show listeners' results."""

from editor.commands.context import Context
from editor.commands.endpoint_commands import require_design


def try_it(context: Context) -> None:
    require_design(context)


def open_results(context: Context) -> None:
    pass
