"""Turns Nastran and Ansys modal results into arrays and a job to start from."""
