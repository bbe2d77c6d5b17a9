"""Puts the routes and the page together."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from importlib.metadata import version

from fastapi import Depends, FastAPI, Request
from fastapi.middleware.cors import CORSMiddleware
from fastapi.security import HTTPBearer

from corpora.options import SAMPLES
from corpora.report import listing
from phrasewright.model import Model
from phrasewright.service import (
    model_routes,
    page,
    phrase_routes,
    question_routes,
    swap_routes,
    tune_routes,
)
from phrasewright.service.failures import notes_of
from phrasewright.service.guard import Access, admit
from phrasewright.service.limits import Limits
from phrasewright.service.openapi import HEADERS, Documented
from phrasewright.service.replies import handle_failures
from phrasewright.service.routing import api_router
from phrasewright.service.schemas import DEFAULT, Health, ModelRecord, Sample, SamplesReply
from phrasewright.service.state import State, state_of
from phrasewright.service.store import timestamp
from phrasewright.service.warming import warm
from phrasewright.storage.files import home

_DESCRIPTION = """New phrases in the style of a text or of melodies, guaranteed not to copy them.

An empty body means the defaults. Every failure is an `ErrorReply`; with the header
`Prefer: status=200`, one that would have a 4xx status has 200."""

router = api_router("server")
_ROUTERS = (
    phrase_routes.router,
    swap_routes.router,
    question_routes.router,
    tune_routes.router,
    model_routes.router,
    router,
)


@router.get("/samples")
async def list_samples() -> SamplesReply:
    """The built-in corpora."""
    return SamplesReply([Sample(*sample) for sample in SAMPLES.items()])


@router.get("/limits")
async def get_limits(http: Request) -> Limits:
    """The most that this server accepts."""
    return state_of(http).limits


async def health() -> Health:
    """Answers once the default model is ready. It needs no API key."""
    return Health("ok")


def create_app(model: Model, api_key: str | None = None, *, cors: Sequence[str] = ()) -> FastAPI:
    """The REST API and the page, to run or to mount, with `model` as the one called `default`.

    `cors` lists other sites that may call it, such as `https://example.org`. Unlike
    `phrasewright serve`, it answers to any host name: that is for the app around it to decide.

    >>> from fastapi import FastAPI
    >>> site = FastAPI()
    >>> site.mount("/phrases", create_app(Model.build(), api_key="secret"))
    """
    access = Access(api_key, None, cors)
    warm(model)
    return assemble(State(model, default_record(model), home(), Limits()), access)


def default_record(model: Model, names: Sequence[str] = ()) -> ModelRecord:
    info = replace(model.info(), notes=notes_of(model.notes))
    name = listing([*(names or info.sources)], 1)
    return ModelRecord(DEFAULT, name, "ready", timestamp(), [], None, info)


def assemble(state: State, access: Access, root_path: str = "") -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        state.builds.close()

    app = Documented(
        title="Phrasewright",
        version=version("phrasewright"),
        description=_DESCRIPTION,
        docs_url=None,  # both of the framework's pages load their scripts from other sites
        redoc_url=None,
        redirect_slashes=False,
        root_path=root_path,
        generate_unique_id_function=lambda route: route.name,
        separate_input_output_schemas=False,
        lifespan=lifespan,
    )
    app.state.service, app.state.access = state, access
    key = [Depends(HTTPBearer(scheme_name="key", auto_error=False))] if access.key else []
    for group in _ROUTERS:  # so that even one which `api_router` did not make is guarded
        app.include_router(group, dependencies=[Depends(admit), *key])
    app.get("/health", tags=["server"])(health)
    app.head("/health", include_in_schema=False)(health)
    app.include_router(page.router)
    handle_failures(app)
    if access.origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=access.origins,
            allow_methods=["GET", "POST", "PATCH", "DELETE"],
            allow_headers=["Authorization", "Prefer"],
            expose_headers=[*HEADERS, "Location", "Retry-After"],
        )
    return app
