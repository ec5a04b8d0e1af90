"""Short guided lessons: predict what the algorithm will do, try it, then explain it."""

from explorer.ui.lessons.course import LESSONS
from explorer.ui.lessons.panel import LessonsPanel

__all__ = ["LESSONS", "LessonsPanel"]
