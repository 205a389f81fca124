"""Results in the saved format. The library writes and checks their figures. This adds what only
Python has: items and labels that are any objects, and the place of a selection's rules."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from .. import _storage
from .._coding import Coding
from .._files import FilePath
from .._items import Vocabulary, from_json, to_json, to_json_or
from .._native import results as native
from .._native.results import Result
from .._reading import Reading
from .._storage import DOCUMENT, Saved


def save(
    path: FilePath, result: Result, items: Sequence[Hashable], consequents: Sequence[Hashable]
) -> None:
    members = native.to_members(result)
    fields = json.loads(members.pop(DOCUMENT)) | {
        "items": [to_json(item) for item in items],
        "schema": result.schema and result.schema.to_json(),
        "reading": result.reading and result.reading.to_json(),
    }
    if fields["kind"] != "itemsets":
        fields["target"] = to_json_or(result.target.given, None)
    if fields["kind"] == "rules":
        fields["consequents"] = [to_json(item) for item in consequents]
    members |= _storage.as_members({"origin": result.origin})
    _storage.save(path, fields, members)


def restored(saved: Saved) -> tuple[Result, Vocabulary, list[Hashable]]:
    fields = saved.fields
    items = [from_json(item) for item in fields["items"]]
    consequents = [from_json(item) for item in fields.get("consequents", ())]
    # The library needs only to know how many there are.
    blanks = {"items": [""] * len(items), "consequents": [""] * len(consequents)}
    document = json.dumps(fields | blanks | {"schema": None, "reading": None}).encode()
    result = native.from_members({**saved.members, DOCUMENT: document})
    coding = None if fields["schema"] is None else Coding.from_json(fields["schema"])
    own: dict[str, Any] = {
        "schema": coding and coding.migrated(items),
        "reading": Reading.from_json(fields.get("reading")),
        "target": replace(result.target, given=from_json(fields.get("target"))),
    }
    result = replace(result, holdout=result.holdout and replace(result.holdout, **own), **own)
    origin = saved.counts("origin", len(result.sets)) if saved.has("origin") else None
    return replace(result, origin=origin), Vocabulary(items), consequents
