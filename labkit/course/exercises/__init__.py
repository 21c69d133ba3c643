"""Every exercise of the course, by name. One module holds those of one lesson."""

from labkit.course.exercises import ert_arrays, ert_inversion, first_breaks, inversion, refraction, statics, traces
from labkit.course.exercises.kinds import Formula, Question

EXERCISES: dict[str, Formula | Question] = {
    name: task
    for lesson in (traces, first_breaks, refraction, inversion, statics, ert_arrays, ert_inversion)
    for name, task in lesson.EXERCISES.items()
}
