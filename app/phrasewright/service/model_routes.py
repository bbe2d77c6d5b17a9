"""The routes that make, list, grow, rename and delete models."""

from typing import Annotated

from fastapi import Request, Response

from corpora.options import SAMPLES
from corpora.report import listing
from corpora.sources.gathering import Sequences, Source, Upload, gather
from phrasewright.errors import BadInput, as_bad_input
from phrasewright.request import Settings, Shape
from phrasewright.service.builder import Job
from phrasewright.service.failures import Refusal
from phrasewright.service.openapi import OR_FORM, examples
from phrasewright.service.routing import api_router, files_of
from phrasewright.service.schemas import DEFAULT, ModelRecord, ModelsReply, NewModel, Renaming
from phrasewright.service.state import Id, state_of
from phrasewright.storage.container import MAGIC

router = api_router("models")

_CORPORA = examples(
    text={"text": "The red fox runs home. The old fox runs away.", "ngram": 2, "length": 5}
    | {"max_copy": 4, "name": "Foxes"},
    sequences={"sequences": [["C4:1", "E4:1", "G4:2"], ["D4:1", "E4:1", "C4:2"]], "ngram": 2}
    | {"length": 3, "max_copy": 2, "kind": "melody"},
    sample={"sample": "sotu", "ngram": 3},
)
_MORE = examples(text={"text": "The grey fox runs uphill."})


@router.get("/models")
def list_models(http: Request) -> ModelsReply:
    """The default model, then the stored ones, oldest first."""
    state = state_of(http)
    return ModelsReply([state.default, *state.store.records()])


@router.post("/models", status_code=202, openapi_extra=OR_FORM)
def create_model(http: Request, asked: Annotated[NewModel, _CORPORA], out: Response) -> ModelRecord:
    """Queue a build. Poll the model until its status is `ready` or `failed`."""
    job, name = _job(asked, files_of(http))
    Shape.of(asked)
    return _located(http, out, state_of(http).builds.submit(job, asked.name or name, None))


@router.post("/models/{id}/sources", status_code=202, openapi_extra=OR_FORM)
def add_sources(
    http: Request, id: Id, asked: Annotated[NewModel, _MORE], out: Response
) -> ModelRecord:
    """Add to a model's corpus. Poll it until it is `ready` again; meanwhile it answers as before.

    `default` stays as it is: the reply is a new model, which has its corpus and the addition.
    """
    state, (job, name) = state_of(http), _job(asked, files_of(http))
    if id != DEFAULT:
        return _located(http, out, state.builds.submit(job, asked.name, id))
    name = asked.name or f"{state.default.name} and {name}"
    return _located(http, out, state.builds.submit(job, name, state.loaded.get(id)))


@router.get("/models/{id}")
def get_model(http: Request, id: Id) -> ModelRecord:
    """A model, with the stages of its build so far."""
    state = state_of(http)
    return state.default if id == DEFAULT else state.store.get(id)


@router.patch("/models/{id}")
def rename_model(
    http: Request, id: Id, asked: Annotated[Renaming, examples(name={"name": "Foxes"})]
) -> ModelRecord:
    """Give a stored model another name."""
    return state_of(http).store.rename(_stored(id), asked.name)


@router.delete("/models/{id}", status_code=204)
def delete_model(http: Request, id: Id) -> None:
    """Remove a model, cancelling its build if that has not finished."""
    state = state_of(http)
    state.store.delete(_stored(id))
    state.loaded.tidy()


def _stored(id: str) -> str:
    if id == DEFAULT:
        why = "The default model stays as it is. Start the server with another source."
        raise Refusal("forbidden", why, "id")
    return id


def _located(http: Request, out: Response, record: ModelRecord) -> ModelRecord:
    out.headers["Location"] = f"{http.scope.get('root_path', '')}/v1/models/{record.id}"
    return record


def _job(asked: NewModel, files: list[Upload]) -> tuple[Job, str]:
    """What to build, and a name for it."""
    given = [name for name in ("text", "sample", "sequences") if getattr(asked, name) is not None]
    given += ["files"] * bool(files)
    if len(given) != 1:
        raise BadInput(
            f"The request has {' and '.join(given) or 'no corpus'}. Give exactly one of text, "
            "sample and sequences, or send files as multipart/form-data.",
            given[-1] if given else "text",
        )
    settings = asked.model_dump(include=set(Settings.model_fields), exclude_unset=True)
    if saved := next((file for file in files if file.data.startswith(MAGIC)), None):
        raise BadInput(
            f"{saved.name} is a saved model, which cannot be uploaded. Send the files that it was "
            "built from, or give it to phrasewright serve.",
            "files",
        )
    if files:
        return Job([*files], settings), listing([file.name for file in files], 1)
    if asked.text is not None:
        pasted = Upload("text.txt", asked.text.encode())
        return Job([pasted], settings | {"encoding": "utf-8"}), "Text"
    if asked.sequences is not None:
        rows: list[Source] = [Sequences("sequences", asked.sequences)]
        with as_bad_input("sequences"):
            gather(rows)
        return Job(rows, settings), "Sequences"
    if asked.sample not in SAMPLES:
        raise BadInput(
            f"There is no sample {asked.sample!r:.60}. Choose from {', '.join(SAMPLES)}.", "sample"
        )
    return Job([f"sample:{asked.sample}"], settings), f"sample:{asked.sample}"
