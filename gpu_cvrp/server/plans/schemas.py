"""What the API for plans takes and gives. OpenAPI describes it from these."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from .day import Kind, Rules, Strict, Text

Id = Text | int
NewCell = Annotated[str, Field(min_length=0)] | int | float | bool
"""A text with any bound is also checked for halves of characters, which cannot be stored."""
Index = Annotated[int, Field(ge=0, le=10**6)]
Number = Annotated[int, Field(ge=1, le=10**6)]


class File(Strict):
    """A CSV or xlsx file, a column file or a VROOM problem. It has either `text` or `base64`."""

    name: Text = Field(
        default="orders", description="It is only shown, and is never opened as a path."
    )
    text: str | None = None
    base64: str | None = None
    kind: Kind | Literal["columns"] | None = Field(
        default=None,
        description="By default, the titles tell what it holds, and a .toml name means columns.",
    )
    sheet: Text | None = Field(default=None, description="The sheet of a workbook to take.")


class Change(Strict):
    """The inputs of a plan. What is left out stays as it is."""

    name: Text | None = None
    files: list[File] = Field(default=[], max_length=3)
    roles: dict[Kind, dict[Text, Text | None]] = Field(
        default={},
        description="Roles as for --column, by the columns' titles. Null takes a choice back.",
    )
    rules: Rules | None = Field(default=None, description="These replace all the rules.")
    driver_columns: list[Text] | None = None
    without: list[Literal["fleet", "depots", "columns"]] = Field(
        default=[], description="The sheets, or the column file, to remove."
    )


class NewPlan(Change):
    problem: dict[str, Any] | None = Field(
        default=None, description="A VROOM problem, in place of files."
    )
    example: bool = Field(default=False, description="Start from the grocer's example.")
    like: Text | None = Field(
        default=None,
        description="The id of a plan whose chosen roles and pins carry over. If the orders have "
        "the same titles, so do its fleet, depots and rules.",
    )


class Search(Strict):
    time_limit: Annotated[float, Field(gt=0)] | None = Field(
        default=None, description="In seconds."
    )
    now: Text | None = Field(
        default=None,
        description="What has begun by this time stays. It holds until another replaces it.",
    )
    seed: Annotated[int, Field(ge=0, le=2**53)] = 1


class Move(Strict):
    """Move orders to a route, to a new route of a vehicle, or with neither off the plan."""

    action: Literal["move"]
    orders: list[Id] = Field(min_length=1, max_length=1000)
    route: Number | None = None
    vehicle: Id | None = None
    position: Index | None = Field(
        default=None,
        description="So many of the route's present stops come before. Default: the best.",
    )


class Lock(Strict):
    action: Literal["lock", "unlock"]
    orders: list[Id]


class Cancel(Strict):
    action: Literal["cancel"]
    orders: list[Id]


class SetCell(Strict):
    action: Literal["set"]
    sheet: Kind
    row: Number = Field(description="As a spreadsheet shows it.")
    column: Annotated[int, Field(ge=1, le=1000)]
    value: NewCell


class AddRow(Strict):
    action: Literal["add"]
    sheet: Kind = "orders"
    cells: list[NewCell] = Field(max_length=1000)


class RemoveRow(Strict):
    action: Literal["remove"]
    sheet: Kind
    row: Number


class Pin(Strict):
    """Put an address at this place, in every row that has no coordinates of its own."""

    action: Literal["pin"]
    address: str = Field(max_length=1000)
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


Edit = Annotated[
    Move | Lock | Cancel | Pin | SetCell | AddRow | RemoveRow, Field(discriminator="action")
]


class Edits(Strict):
    edits: list[Edit] = Field(min_length=1, max_length=100)
    version: int | None = Field(
        default=None, description="If the plan has another by now, nothing changes."
    )
    trial: bool = Field(
        default=False, description="Give the plan as it would be, and keep nothing."
    )


class Message(BaseModel):
    level: Literal["error", "warning", "note"]
    text: str
    sheet: Kind | None = None
    row: int | None = None
    rules: list[str] = Field(default=[], description="The rules that the text suggests setting.")


class RoleChange(BaseModel):
    sheet: Kind
    column: str
    role: str


class Correction(BaseModel):
    """One way out, which has been tried. Make all its changes together, through `roles`."""

    roles: list[RoleChange]
    flags: str = Field(description="The same changes for the command line.")


class Diagnostic(BaseModel):
    """The record behind the message at the same place in `messages`."""

    code: str
    level: Literal["error", "warning", "note"]
    message: str
    sheet: Kind | None
    row: int | None
    column: str | None
    corrections: list[Correction]


class Listed(BaseModel):
    id: str
    name: str
    is_example: bool
    updated: str


class Status(BaseModel):
    version: int = Field(description="It rises whenever the plan changes.")
    is_running: bool
    share: float = Field(description="How much of the search's time has passed.")
    save_error: str | None = Field(
        default=None,
        description="Why a search's routes are only in memory. They are saved once there is room.",
    )


class RouteSummary(BaseModel):
    vehicle: str | int | None
    stops: list[str | int]


class Plan(Listed, Status):
    state: Literal["draft", "running", "solved", "failed", "interrupted"]
    feasible: bool = Field(description="Whether the routes keep every rule, and can be downloaded.")
    cost: float | None
    routes: list[RouteSummary]
    unserved: list[str | int]
    violations: list[str]
    messages: list[Message]
    diagnostics: list[Diagnostic]
    locked: list[str]
    now: str | None
    rules: Rules
    can_undo: bool
    can_redo: bool
