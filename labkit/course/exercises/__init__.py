"""Every exercise of the course, by name. One module holds those of one lesson."""

from labkit.course.exercises import first_breaks, refraction, traces
from labkit.course.exercises.kinds import Formula, Question

EXERCISES: dict[str, Formula | Question] = {**traces.EXERCISES, **first_breaks.EXERCISES, **refraction.EXERCISES}
