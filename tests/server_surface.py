"""The server's routes and keys, as a set of facts. `surface.py` prints them with the others."""

import shutil
from pathlib import Path

from serving import line_problem, served

PREFIX = "server: "
STORED = Path(__file__).with_name("stored") / "plans-1.sqlite"
DOWNLOADS = ("xlsx", "html", "zip", "csv", "gpx", "geojson", "json", "sol", "print")


def _schema_facts(label, schema, document, is_input):
    """What a client may send, or can rely on getting, under each key of a JSON schema."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        yield f"{label} may be a {name}"
        label, schema = name, document["components"]["schemas"][name]
    for choice in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from _schema_facts(label, choice, document, is_input)
    if "type" in schema:
        yield f"{label} may be of type {schema['type']}"
    words = [schema["const"]] if "const" in schema else schema.get("enum", ())
    yield from (f"{label} may be {word}" for word in words)
    for key, part in schema.get("properties", {}).items():
        is_required = key in schema.get("required", ())
        if is_input != is_required:
            yield f"{label}.{key} " + ("may be left out" if is_input else "is always there")
        yield from _schema_facts(f"{label}.{key}", part, document, is_input)
    for part in (schema.get("items"), schema.get("additionalProperties")):
        if isinstance(part, dict):
            yield from _schema_facts(f"{label}[]", part, document, is_input)


def _described_facts(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            for status in operation["responses"]:
                yield f"{route} may answer {status}"
            for parameter in operation.get("parameters", ()):
                label = f"{route} takes {parameter['name']}"
                yield from _schema_facts(label, parameter["schema"], document, True)
            (reply,) = (one for status, one in operation["responses"].items() if status < "300")
            parts = {"takes": operation.get("requestBody", {}), "gives": reply}
            for verb, part in parts.items():
                schema = part.get("content", {}).get("application/json", {}).get("schema", {})
                yield from _schema_facts(f"{route} {verb} JSON", schema, document, verb == "takes")


def _answered_facts(server):
    day = f"/api/plans/{server.get('/api/plans').json()[0]['id']}"
    replies = {f"POST {path}": server.post(path, line_problem(2)) for path in ("/", "/vroom/v0")}
    replies["POST /optimization"] = server.post("/optimization", line_problem(2))
    replies["a bad POST /"] = server.post("/", {"jobs": 1})
    replies["a missing plan"] = server.get("/api/plans/missing")
    replies |= {f"GET {path}": server.get(path) for path in ("/", "/health")}
    replies |= {f"the download {one}": server.get(f"{day}/download/{one}") for one in DOWNLOADS}
    for name, reply in replies.items():
        media_type = reply.headers["Content-Type"].partition(";")[0]
        yield f"{name} answers {reply.status_code} with {media_type}"
        if media_type.endswith("json"):
            yield from (f"{name} has the key {key}" for key in reply.json())


def server_facts(folder):
    shutil.copy(STORED, Path(folder) / "plans.sqlite")
    with served(Path(folder)) as server:
        facts = [*_described_facts(server.get("/openapi.json").json()), *_answered_facts(server)]
    return {PREFIX + fact for fact in facts}
