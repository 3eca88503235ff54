"""Writes docs/commands.md from the commands themselves: `make docs`."""

from pathlib import Path

from service.cli.main import command_tree

PAGE = Path(__file__).resolve().parents[2] / "docs" / "commands.md"
INTRODUCTION = """# Commands

This page is written from the code by `make docs`.

Every command takes `--home`; see [storage](storage.md). The exit status is 0 when done, 1 for bad
input or a failed job, and 2 for wrong usage. With `--json`, stdout holds one JSON document and
nothing else. Times are ISO 8601, in UTC unless they carry an offset, and a period includes its
start and excludes its end.
"""


def commands(group, path=("windkeep",)):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            if command.invoke_without_command:
                yield (*path, name), command
            yield from commands(command, (*path, name))
        elif not command.hidden:
            yield (*path, name), command


def row(parameter):
    is_option = parameter.param_type_name == "option"
    names = ", ".join([*parameter.opts, *parameter.secondary_opts]) if is_option else ""
    shown = " ".join(filter(None, (names, parameter.metavar))) or parameter.name.upper()
    default = parameter.default
    told = isinstance(default, str | int | float | Path) and not isinstance(default, bool)
    note = "Required." if parameter.required and is_option else ""
    note = f"Default: `{default}`." if told and default != "" else note
    cells = f"`{shown}`", " ".join(filter(None, (parameter.help, note)))
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def page():
    parts = [INTRODUCTION]
    for path, command in commands(command_tree()):
        parts.append(f"## {' '.join(path)}\n\n{command.help}\n")
        rows = [row(p) for p in command.params if p.name != "home" and not getattr(p, "hidden", 0)]
        if rows:
            parts.append("\n".join(["| Argument | Meaning |", "|---|---|", *rows]) + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
