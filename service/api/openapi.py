"""The OpenAPI document, from the routes' own types. It is built when it is first asked for."""

import inspect
import re
from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from service.api.errors import STATUSES, Error
from service.api.routing import Operation
from service.jobs.config import Config
from service.jobs.folders import VERSION

Json = dict[str, Any]

_ALWAYS = (400, 401, 403, 413, 503)


class _Schemas(GenerateJsonSchema):
    """No answer holds a null, and no form can: what is absent is left out."""

    def nullable_schema(self, schema: Any) -> Json:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Json:
        described = super().default_schema(schema)
        return {key: value for key, value in described.items() if (key, value) != ("default", None)}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> Json:
        # A later release may add fields to an answer, so clients must not be told that there are no more.
        described = super().model_schema(schema)
        described.pop("additionalProperties", None)
        return described


def describe(operations: Sequence[Operation], config: Config) -> Json:
    answers: list[type[BaseModel]] = [Error, *(each.gives for each in operations if isinstance(each.gives, type))]
    references, definitions = models_json_schema(
        [(model, "validation") for model in dict.fromkeys(answers)],
        ref_template="#/components/schemas/{model}",
        schema_generator=_Schemas,
    )
    schemas = {model: references[model, "validation"] for model in answers}
    paths: dict[str, Json] = {}
    for operation in operations:
        paths.setdefault(operation.path, {})[operation.method.lower()] = _operation(operation, schemas, config)
    paths["/healthz"]["get"]["security"] = []
    return {
        "openapi": "3.1.0",
        "info": {"title": "ifcplan", "version": VERSION, "description": "Construction schedules from IFC models."},
        "paths": paths,
        "security": [{"token": []}] if config.token else [],
        "components": {
            "schemas": definitions["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(operation: Operation, schemas: dict[type[BaseModel], Json], config: Config) -> Json:
    summary, _, description = (inspect.getdoc(operation.view) or "").partition("\n\n")
    errors = {*_ALWAYS, *operation.errors}
    errors |= {404} if "{" in operation.path else set()
    errors |= {422} if operation.form or operation.query else set()
    errors |= {429, 507} if operation.status == 202 else set()
    failure = {"application/json": {"schema": schemas[Error]}}
    described = {
        "operationId": operation.view.__name__,
        "summary": summary,
        "description": description,
        "parameters": list(_parameters(operation)),
        "responses": {str(operation.status): _success(operation, schemas)}
        | {str(status): {"description": STATUSES[status][1], "content": failure} for status in sorted(errors)},
    }
    if operation.form:
        form: Json = _schema(operation.form) | {"additionalProperties": False}
        form["properties"].get("time_limit", {})["maximum"] = config.max_time_limit
        body = {"required": "required" in form or "oneOf" in form, "content": {"multipart/form-data": {"schema": form}}}
        described["requestBody"] = body
    return described


def _success(operation: Operation, schemas: dict[type[BaseModel], Json]) -> Json:
    answer: Json = {"description": "Accepted, and safely stored" if operation.status == 202 else "Done"}
    if isinstance(operation.gives, type):
        answer["content"] = {"application/json": {"schema": schemas[operation.gives]}}
    elif operation.gives:
        answer["content"] = {media_type: {} for media_type in operation.gives}
    if operation.status == 202:
        location = {"description": "Where to follow it", "required": True, "schema": {"type": "string"}}
        answer["headers"] = {"Location": location}
    return answer


def _parameters(operation: Operation) -> Iterable[Json]:
    for name in re.findall(r"{(\w+)}", operation.path):
        yield {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
    query = _schema(operation.query) if operation.query else {}
    for name, schema in query.get("properties", {}).items():
        yield {"name": name, "in": "query", "required": name in query.get("required", []), "schema": schema}


def _schema(model: type[BaseModel]) -> Json:
    return model.model_json_schema(schema_generator=_Schemas)
