"""Requests that schemathesis makes up from the OpenAPI description get the answers in it."""

import pytest
import schemathesis
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

pytestmark = pytest.mark.xdist_group("day")

CHECKS = (
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
)
EXAMPLES = 12


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_every_operation_keeps_to_the_description(server, mode):
    schema = schemathesis.openapi.from_dict(server.get("/openapi.json").json())
    operations = [one.ok() for one in schema.get_all_operations()]
    assert len(operations) >= 16
    solved = server.create(example=True)
    server.solve(solved, time_limit=0.1)

    def try_out(operation):
        @settings(max_examples=EXAMPLES)
        @given(st.data())
        def attempt(data):
            case = data.draw(operation.as_strategy(generation_mode=mode))
            if "id" in (case.path_parameters or {}) and case.method.upper() != "DELETE":
                case.path_parameters["id"] = solved.rpartition("/")[2]
            case.call_and_validate(base_url=server.address, checks=list(CHECKS))
            server.post(f"{solved}/stop")

        attempt()

    for operation in operations:
        if mode is schemathesis.GenerationMode.POSITIVE or operation.body:
            try_out(operation)
