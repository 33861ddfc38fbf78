"""Times and counts as people read them."""

from mcv.instance import Instance

DAY_MIN = 24 * 60


def clock(minutes: float) -> str:
    """08:30, or 01:15 +1 on the next day."""
    days, minute = divmod(round(minutes), DAY_MIN)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" +{days}" if days else "")


def moment(instance: Instance, minutes: float) -> str:
    """A time inside a sentence."""
    if not instance.uses_clock:
        return f"minute {round(minutes, 1):g}"
    days, minute = divmod(round(minutes), DAY_MIN)
    return clock(minute) + ("" if not days else " next day" if days == 1 else f" on day {days + 1}")


def time_cell(instance: Instance, minutes: float) -> str:
    """A time inside a table."""
    return clock(minutes) if instance.uses_clock else f"{minutes:.0f}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(names: list[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
