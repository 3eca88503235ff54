"""Errors and warnings, which are shown to people as they stand, never as a traceback."""

import errno

# What a person should know before trusting a result, as whole sentences. Every result that has any
# holds them in a field named `warnings`.
Warnings = tuple[str, ...]


class WindkeepError(Exception):
    """A failure whose message says what went wrong and the way out."""


class InputError(WindkeepError):
    """Input that cannot be used. Trying again will not help until it changes.

    `field` names the option or request field at fault, where there is one.
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        file: str | None = None,
        line: int | None = None,
        field: str | None = None,
    ) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy
        self.file, self.line, self.field = file, line, field

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.line and f"line {self.line}") if part)
        sentences = " ".join(sentence(part) for part in (self.cause, self.remedy) if part)
        return f"{place}: {sentences}" if place else sentences


class NotFoundError(InputError):
    """A station, channel, flag, file or result that does not exist."""


class UnavailableError(WindkeepError):
    """A passing fault, such as a database that is down. Trying again may help."""


class DiskFullError(UnavailableError):
    """A disk or a quota that is full. Work that fails so is tried until there is room."""


def shortage_in(error: BaseException, what: str = "The work stopped") -> UnavailableError | None:
    """Word an error that says that the machine ran out of something; None for any other."""
    if isinstance(error, MemoryError):
        return UnavailableError(f"{what}: there is not enough memory. Use fewer workers.")
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return DiskFullError(f"{what}: the disk is full ({error.strerror}). Make room on it.")
    if isinstance(error, OSError) and error.errno in (errno.EMFILE, errno.ENFILE, errno.ENOMEM):
        return UnavailableError(
            f"{what}: {error.strerror}. Use fewer workers, or raise that limit."
        )
    return None


def sentence(text: str) -> str:
    """End text with a full stop, unless it has an end."""
    return text if text.endswith((".", "?", "!")) else f"{text}."
