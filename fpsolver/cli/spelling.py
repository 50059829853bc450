"""Messages are written for Python. At the command line they name commands and flags instead."""

import re
from collections.abc import Collection

_COMMANDS_FOR_CALLS = {
    r"langevin\.simulate": "fpsolver simulate",
    r"langevin\.\w+( \(--method mc\))?": "--method mc",
}
_OPPOSITES = {"day_first": "--month-first"}
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_VALUE = rf"{_QUOTED}|\([^()]*\)|\{{[^{{}}]*\}}|[\w.+-]*\w|"
# Quoted text and calls such as Ring(width=1) match first, and so are left alone.
_WORD = re.compile(
    rf"{_QUOTED}|\w\([^()]*\)|(?<![\w./\\-])(?P<name>[a-z]\w*)"
    rf"(?:=(?P<value>{_VALUE})|(?![\w/\\]|\.\w| [<>=]))"
)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(message: str, keywords: Collection[str]) -> str:
    """Respell those of a command's `keywords` that cannot be meant as plain words."""

    def respelled(match: re.Match[str]) -> str:
        name, value = match["name"], match["value"]
        if name not in keywords:
            return match[0]
        if value is not None:
            return _assignment(name, value)
        is_subject = match.start() == 0 and message.startswith(" must", match.end())
        return flag(name) if "_" in name or is_subject else name

    for call, command in _COMMANDS_FOR_CALLS.items():
        message = re.sub(call, command, message)
    return _WORD.sub(respelled, message)


def _assignment(name: str, value: str) -> str:
    if value == "False":
        return _OPPOSITES.get(name, f"no {flag(name)}")
    if value in ("", "True"):
        return flag(name)
    if value[0] in "({":
        value = re.sub(r"""[\s'"]""", "", value[1:-1]).replace(":", "=")
    return f"{flag(name)} {value}"
