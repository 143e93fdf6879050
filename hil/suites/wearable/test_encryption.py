"""Without the key, the radio gives nothing away and changes nothing."""

import os
import stat
import struct
from contextlib import suppress
from itertools import product

import pytest

from sleepwarp import SleepwarpError, collect_nights, device_status, find_devices, replay_night
from sleepwarp.core.frames import FrameReader, encode_frame
from sleepwarp.core.native import lib
from sleepwarp.device.ble.port import BlePort
from sleepwarp.device.keys import key_path, save_key
from sleepwarp.device.link.client import Link, Request, open_link
from sleepwarp.device.link.wearable import Wearable
from sleepwarp.errors import LinkLostError


class Tap:
    def __init__(self, port):
        self.port, self.sent, self.heard = port, [], b""

    @property
    def in_waiting(self):
        return self.port.in_waiting

    def write(self, data):
        self.sent.append(data)
        self.port.write(data)

    def read(self, size):
        self.heard += (data := self.port.read(size))
        return data


def test_without_the_key_every_request_is_refused(board, air, short_night):
    replay_night(short_night, board.port)
    for has_challenged, first in product((False, True), (0, 1)):
        with BlePort(air.address) as port:
            link = Link(port)
            if has_challenged:
                link.ask(Request.CHALLENGE, bytes(16)).checked()
            for request in sorted(set(Request) - {Request.HELLO, Request.CHALLENGE})[first::2]:
                reply = link.ask(request, struct.pack("<IIBB", 1, 0, 1, 100) * 3)
                assert (reply.status, reply.body) == (lib.SLW_ERR_LOCKED, b"")
    status = device_status(board.port)
    assert (status.state, status.finished_nights) == ("idle", 1)


def test_a_missing_or_wrong_key_is_named(board, air, monkeypatch, tmp_path):
    identity = bytes.fromhex(board.plan["id"])
    assert stat.S_IMODE(key_path(identity).stat().st_mode) == 0o600
    assert [(one.address, one.is_yours) for one in find_devices(0.3)] == [(air.address, True)]
    monkeypatch.setenv("SLEEPWARP_HOME", str(tmp_path / "other"))
    assert [one.is_yours for one in find_devices(0.3)] == [False]
    with pytest.raises(SleepwarpError, match="has no key for it; run sleepwarp flash over USB"):
        collect_nights(air.address, tmp_path)
    save_key(identity, bytes(32))
    with pytest.raises(SleepwarpError, match="key for it is wrong"):
        collect_nights(air.address, tmp_path)
    key_path(identity).write_text("{")
    with pytest.raises(
        SleepwarpError, match=r"json: this key is damaged; run sleepwarp flash over USB"
    ):
        collect_nights(air.address, tmp_path)


def test_no_part_of_a_night_crosses_the_air_in_the_clear(board, air, short_night, tmp_path):
    packets = []
    air.spoil = lambda packet: packets.append(packet) or [packet]
    replay_night(short_night, board.port)
    (night,) = collect_nights(air.address, tmp_path)
    content = (night.folder / "night.log").read_bytes()
    frames = FrameReader().feed(b"".join(packets))
    heard = b"".join(payload for _, _, payload in frames)
    assert max(map(len, packets)) == 20
    assert len(heard) > len(content)
    assert {kind & 0x7F for kind, _, _ in frames} == {
        Request.HELLO,
        Request.CHALLENGE,
        Request.ENCRYPTED,
    }
    assert not any(content[at : at + 8] in heard for at in range(100, len(content) - 8, 7))


def test_a_recorded_or_altered_command_does_nothing(board, air):
    with BlePort(air.address) as port:
        link = Link(tap := Tap(port))
        link.unlock()
        wearable = Wearable(link)
        wearable.start()
        recorded = list(tap.sent)
        wearable.stop()
        port.write(recorded[-1])
        assert wearable.status().state == "idle"

        # A valid frame around a START that is made from a STATUS, by flipping its bits.
        encrypt = link._session.encrypt
        flip = bytes([0] * 4 + [Request.STATUS ^ Request.START] + [0] * 16)
        link._session.encrypt = lambda *plain: bytes(map(int.__xor__, encrypt(*plain), flip))
        with pytest.raises(LinkLostError, match="ended the session"):
            wearable.status()
    with BlePort(air.address) as port:
        for frame in recorded:
            port.write(frame)
        Link(port)  # by when it has dealt with those
    status = device_status(board.port)
    assert (status.state, status.finished_nights) == ("idle", 1)


def test_an_encrypted_reply_is_not_repeated_in_the_clear(air):
    with open_link(air.address) as link:
        assert link.ask(Request.STATUS).status == lib.SLW_OK
        assert link.ask(Request.QUIT).status == lib.SLW_ERR_LOCKED
        link.ask(Request.STATUS)
        link._session, link._sequence = None, link._sequence - 1
        assert link.ask(Request.STATUS).status == lib.SLW_ERR_LOCKED


def test_the_host_takes_no_forged_or_repeated_reply(air):
    with BlePort(air.address) as port:
        link = Link(tap := Tap(port))
        link.unlock()
        link.ask(Request.STATUS)
        _, sequence, payload = FrameReader().feed(tap.heard)[-1]
        assert link._session.decrypt(sequence, payload) == b""
        assert link._session.decrypt(sequence, struct.pack("<I", 99) + os.urandom(40)) == b""


def test_a_central_without_the_key_cannot_keep_the_connection(board, air):
    with BlePort(air.address) as port, pytest.raises(LinkLostError):  # noqa: PT012
        link = Link(port)
        for _ in range(3):
            board.hurry(25)
            link.ask(Request.HELLO)
        link.ask(Request.HELLO)
    assert device_status(air.address).state == "idle"


def test_a_flood_of_challenges_gets_few_answers_and_spares_the_night(board, air):
    with open_link(board.port) as link:
        Wearable(link).start()
    with BlePort(air.address) as port, suppress(LinkLostError):
        tap = Tap(port)
        for number in range(300):
            tap.write(encode_frame(Request.CHALLENGE, number % 256, bytes([number % 256]) * 16))
            if port.in_waiting:
                tap.read(port.in_waiting)
        Link(port, 2)
        pytest.fail("it still answers")
    assert len(FrameReader().feed(tap.heard)) <= 24
    assert (device_status(air.address).state, board.resets) == ("recording", 0)


def test_what_an_unencrypted_greeting_claims_is_not_believed(air):
    with BlePort(air.address) as port:
        link = Link(port)
        true = link.board
        link.board, link.needs_key = "virtual board", False
        link.unlock()
        assert (link.board, link.needs_key) == (true, True)
