"""Puts the routes, the page and their guards together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.middleware.cors import CORSMiddleware

from corpora.options import SAMPLES
from phrasewright.service import model_routes, phrase_routes
from phrasewright.service.guard import Access, Guard
from phrasewright.service.limits import Limits
from phrasewright.service.openapi import failures, finish_document
from phrasewright.service.page import add_page
from phrasewright.service.replies import handle_failures, reply
from phrasewright.service.schemas import Health, Sample, SamplesReply
from phrasewright.service.state import State, state_of
from phrasewright.service.streaming import NOTES_HEADER, SEED_HEADER

_DESCRIPTION = """New phrases in the style of a text or of melodies, guaranteed not to copy them.

An empty body means the defaults. Every failure is an `ErrorReply`; with the header
`Prefer: status=200`, one that would have a 4xx status has 200."""

router = APIRouter(tags=["server"], responses=failures(403))


@router.get("/health", response_model=Health)
async def health() -> Response:
    """Answers once the default model is ready. It needs no API key."""
    return reply(Health("ok"))


@router.get("/v1/samples", response_model=SamplesReply, responses=failures(401))
async def list_samples() -> Response:
    """The built-in corpora."""
    return reply(SamplesReply([Sample(*sample) for sample in SAMPLES.items()]))


@router.get("/v1/limits", response_model=Limits, responses=failures(401))
async def get_limits(http: Request) -> Response:
    """The most that this server accepts."""
    return reply(state_of(http).limits)


def create_app(state: State, access: Access) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        try:
            yield
        finally:
            state.builds.close()

    app = FastAPI(
        title="Phrasewright",
        version=version("phrasewright"),
        description=_DESCRIPTION,
        docs_url=None,  # both of the framework's pages load their scripts from other sites
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
    )
    app.state.service = state
    for group in router, phrase_routes.direct, phrase_routes.router, model_routes.router:
        app.router.routes += group.routes  # `include_router` would match every request twice
    add_page(app)
    handle_failures(app)
    finish_document(app, keyed=bool(access.key))
    app.add_middleware(Guard, access=access)
    if access.origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=access.origins,
            allow_methods=["GET", "POST", "DELETE"],
            allow_headers=["Authorization", "Prefer"],
            expose_headers=[SEED_HEADER, NOTES_HEADER, "Location", "Retry-After"],
        )
    return app
