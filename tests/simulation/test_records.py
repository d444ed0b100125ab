import json
import random

from corruflow.simulation import records

CONTENT = {"rows": [{"f": 0.1 + 0.2, "note": "β = 55°", "ok": True}], "log": None, "cells": 1404}


def test_no_damage_gives_other_content_under_a_checksum(tmp_path):
    records.write_record(path := tmp_path / "record.json", CONTENT, "mine")
    whole, rng, refused = path.read_bytes(), random.Random(0), 0
    for _ in range(500):
        at = rng.randrange(len(whole))
        noise = rng.choice([b"", b"7", rng.randbytes(1)])
        path.write_bytes(whole[:at] + noise + whole[at + rng.choice([0, 1, 9, 999]) :])
        found = records.read_record(path, "mine")
        refused += found is None
        if found is not None and found.pop(records.CHECKSUM, None):
            assert found == CONTENT
    assert refused > 400


def test_a_record_belongs_to_its_owner(tmp_path):
    records.write_record(path := tmp_path / "record.json", CONTENT, "mine")
    assert records.read_record(path, "another's") is None and not records.lacks_checksum(path)


def test_a_record_that_an_editor_has_only_saved_is_whole(tmp_path):
    records.write_record(path := tmp_path / "record.json", CONTENT, "mine")
    whole = records.read_record(path, "mine")
    text = json.dumps(whole, indent=4, sort_keys=True, ensure_ascii=False).replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_bytes(text.encode(encoding))
        assert records.read_record(path, "mine") == whole is not None
