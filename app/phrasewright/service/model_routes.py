"""The routes that make, list and delete models."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile

from corpora.options import SAMPLES
from corpora.report import listing
from corpora.sources.gathering import Sequences, Source, Upload, display_name, gather
from phrasewright.errors import BadInput, as_bad_input
from phrasewright.request import Settings, Shape, parse
from phrasewright.service.bodies import capped, is_multipart, parse_json, read_form
from phrasewright.service.builder import Job
from phrasewright.service.openapi import Id, failures, takes
from phrasewright.service.replies import Refusal, reply
from phrasewright.service.schemas import (
    DEFAULT,
    ModelRecord,
    ModelsReply,
    Named,
    NewModel,
    UploadedModel,
)
from phrasewright.service.state import State, state_of

router = APIRouter(prefix="/v1/models", tags=["models"], responses=failures(401, 403, 429, 507))

_EXAMPLES = {
    "text": {"text": "The red fox runs home. The old fox runs away.", "ngram": 2, "length": 5}
    | {"max_copy": 4, "name": "Foxes"},
    "sequences": {"sequences": [["C4:1", "E4:1", "G4:2"], ["D4:1", "E4:1", "C4:2"]], "ngram": 2}
    | {"length": 3, "max_copy": 2, "kind": "melody"},
    "sample": {"sample": "sotu", "ngram": 3},
}


@router.get("", response_model=ModelsReply)
def list_models(http: Request) -> Response:
    """The default model, then the stored ones, oldest first."""
    state = state_of(http)
    return reply(ModelsReply([state.default, *state.store.records()]))


@router.post(
    "",
    status_code=202,
    response_model=ModelRecord,
    responses=failures(413, 422),
    openapi_extra=takes(NewModel, _EXAMPLES, form=UploadedModel),
)
async def create_model(http: Request) -> Response:
    """Queue a build. Poll the model until its status is `ready` or `failed`."""
    state = state_of(http)
    with state.uploads:
        if is_multipart(http):
            async with read_form(http, state.limits) as form:
                record = await run_in_threadpool(_create_from_form, state, form)
        else:
            body = await capped(http, state.limits.text_bytes, state.limits.waiting_seconds).body()
            record = await run_in_threadpool(_create_from_json, state, body)
    return reply(record, 202, {"Location": f"{router.prefix}/{record.id}"})


@router.get("/{id}", response_model=ModelRecord, responses=failures(404))
def get_model(http: Request, id: Id) -> Response:
    """A model, with the stages of its build so far."""
    state = state_of(http)
    return reply(state.default if id == DEFAULT else state.store.get(id))


@router.delete("/{id}", status_code=204, responses=failures(404))
def delete_model(http: Request, id: Id) -> None:
    """Remove a model, cancelling its build if that has not finished."""
    if id == DEFAULT:
        raise Refusal(
            "forbidden", "The default model stays. Start the server with another source.", "id"
        )
    state = state_of(http)
    state.store.delete(id)
    state.loaded.tidy()


def _create_from_json(state: State, body: bytes) -> ModelRecord:
    return _create(state, parse_json(NewModel, body))


def _create_from_form(state: State, form: FormData) -> ModelRecord:
    fields = {name: value for name, value in form.items() if name != "files" and value != ""}
    parts = [part for part in form.getlist("files") if part != ""]
    if not parts and fields.keys() & {"text", "sample"}:
        return _create(state, parse(NewModel, fields))
    if not parts or not all(isinstance(part, UploadFile) for part in parts):
        raise BadInput(
            "The form has no file in `files`. Attach each with a name: curl -F files=@book.txt",
            "files",
        )
    uploads = [
        Upload(display_name(part.filename or "")[-200:], part.file.read())
        for part in parts
        if isinstance(part, UploadFile)
    ]
    return _submit(state, parse(Named, fields), listing([u.name for u in uploads], 1), [*uploads])


def _create(state: State, asked: NewModel) -> ModelRecord:
    given = [name for name in ("text", "sample", "sequences") if getattr(asked, name) is not None]
    if len(given) != 1:
        raise BadInput(
            f"The request has {' and '.join(given) or 'no corpus'}. Give exactly one of text, "
            "sample and sequences, or send files as multipart/form-data.",
            given[-1] if given else "text",
        )
    if asked.text is not None:
        pasted = Upload("text.txt", asked.text.encode())
        return _submit(state, asked, "Text", [pasted], encoding="utf-8")
    if asked.sequences is not None:
        sequences = Sequences("sequences", asked.sequences)
        with as_bad_input("sequences"):
            gather([sequences])
        return _submit(state, asked, "Sequences", [sequences])
    if asked.sample not in SAMPLES:
        raise BadInput(
            f"There is no sample {asked.sample!r:.60}. Choose from {', '.join(SAMPLES)}.", "sample"
        )
    return _submit(state, asked, f"sample:{asked.sample}", [f"sample:{asked.sample}"])


def _submit(
    state: State, asked: Named, name: str, sources: list[Source], **known: str
) -> ModelRecord:
    Shape.of(asked)
    settings = asked.model_dump(include=set(Settings.model_fields)) | known
    return state.builds.submit(asked.name or name, Job(sources, settings))
