"""The ids of a VROOM problem's places. A job, a pickup and a delivery may all have one number."""

from typing import Any


def name_of_step(step_type: str, step_id: Any) -> Any:
    return step_id if step_type == "job" else f"{step_type} {step_id}"


def name_of_depot(index: int) -> str:
    return f"location {index}"
