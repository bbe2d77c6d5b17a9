"""The route that changes one word."""


def test_a_phrase_is_given_back_with_another_word(client):
    path = "/v1/models/default"
    [phrase] = client.post(f"{path}/phrases?pieces=true", json={"seed": 1}).json()["phrases"]
    asked = {"tokens": phrase["tokens"], "pieces": phrase["pieces"], "position": 9, "limit": 3}
    swaps = client.post(f"{path}/swap", json=asked).json()["swaps"]
    assert len({phrase["tokens"][8], *(swap["tokens"][8] for swap in swaps)}) == 4
    for swap in swaps:
        assert "forks" in client.post(f"{path}/trace", json={"tokens": swap["tokens"]}).json()
    again = client.post(f"{path}/swap", json=asked | {"word": swaps[-1]["word"]})
    assert again.json()["swaps"] == swaps[-1:]

    refused = client.post(f"{path}/swap", json=asked | {"position": 25})
    assert (refused.status_code, refused.json()["error"]["field"]) == (422, "position")
