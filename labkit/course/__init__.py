"""What makes the package a course: exercise checks, student copies, sample data and the `labkit` command."""
