import json
from typing import Any

import orjson


class QuickEncoder(json.JSONEncoder):
    """For a JSON field that may hold megabytes."""

    def encode(self, o: Any) -> str:
        return orjson.dumps(o, option=orjson.OPT_SERIALIZE_NUMPY).decode()


class QuickDecoder(json.JSONDecoder):
    def decode(self, s: str, *_args: Any) -> Any:
        return orjson.loads(s)
