"""The lessons in teaching order. The first four are the paper's core, and take fifteen minutes."""

from explorer.ui.lessons.effort import NOISE, REVISION
from explorer.ui.lessons.geometry import AREA, RAYS
from explorer.ui.lessons.landscapes import DOCKS, LOCAL, UNBOUNDED

LESSONS = (AREA, RAYS, NOISE, REVISION, LOCAL, UNBOUNDED, DOCKS)
