"""`FakeExchange` routes that serve the real recordings. Each takes the `market_data` folder."""

import json

from tests.support.exchange import kraken_reply


def kraken_2026(market_data, index=0):
    """`index` picks one of three replies, oldest first."""
    folder = market_data / "kraken-2026"
    return {
        "/Assets": (folder / "Assets_2023-03.json").read_bytes(),
        "/AssetPairs": kraken_reply(_load(folder / "AssetPairs_result_2026-03.json")),
        "/Ticker": sorted(folder.glob("Ticker_*.json"))[index].read_bytes(),
    }


def kraken_2020(market_data, index=0):
    """`index` picks one of `kraken_2020_tickers`."""
    pairs = _load(market_data / "kraken-2020" / "AssetPairs_2021-04-17.json")["result"]
    # This list predates `status`, and its dark pools share their symbols with the open books.
    pairs = {key: {**pair, "status": "online"} for key, pair in pairs.items() if ".d" not in key}
    return {
        "/Assets": (market_data / "kraken-2026" / "Assets_2023-03.json").read_bytes(),
        "/AssetPairs": kraken_reply(pairs),
        "/Ticker": kraken_2020_tickers(market_data)[index],
    }


def kraken_2020_tickers(market_data):
    """The eleven replies for the "/Ticker" route, oldest first."""
    paths = (market_data / "kraken-2020").glob("*_Ticker.json")
    ordered = sorted(paths, key=lambda path: int(path.name.split("_")[1]))
    return [kraken_reply(_load(path)["currency"]) for path in ordered]


def binance_2019(market_data):
    folder = market_data / "binance-2019"
    return {
        "/exchangeInfo": (folder / "exchangeInfo.json").read_bytes(),
        "/ticker/24hr": (folder / "24hr.json").read_bytes(),
    }


def kucoin_2019(market_data):
    folder = market_data / "kucoin-2019"
    return {
        "/currencies": {"code": "200000", "data": []},
        "/symbols": (folder / "symbols.json").read_bytes(),
        "/allTickers": (folder / "allTickers.json").read_bytes(),
    }


def bybit_2023(market_data):
    folder = market_data / "bybit-2023"
    return {
        "/instruments-info": (folder / "instruments_spot_2026-08-09.json").read_bytes(),
        "/market/tickers": (folder / "tickers_spot.json").read_bytes(),
    }


def _load(path):
    return json.loads(path.read_bytes())
