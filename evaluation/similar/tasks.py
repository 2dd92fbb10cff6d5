from typing import cast

from evaluation.similar.services import SearchArguments, hits_of, tracks_to_search
from evaluation.suggestions.models import Search
from evaluation.suggestions.searches import replace_hits
from harweb.jobs.attempt import Attempt


def widen(attempt: Attempt) -> None:
    """Add the other trials to a search that has answered for its own."""
    arguments = cast(SearchArguments, attempt.arguments)
    searches = Search.objects.filter(pk=arguments["search"])
    if search := searches.first():
        tracks = tracks_to_search(search)
        attempt.report(0.1, f"Searching {len(tracks)} trials")
        shown = list(search.hits.values_list("track", "start_us", "end_us"))
        hits = hits_of(search, tracks, arguments["channels"], kept=shown)
        with attempt.committing():
            if search := searches.select_for_update().first():
                replace_hits(search, hits)
