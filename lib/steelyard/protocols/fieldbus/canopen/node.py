"""The node: its NMT state, what it does with each frame, and what it sends.

Nothing is queued. Each service holds its one latest message until the controller has room.
"""

from steelyard.portable import const, resident, seldom
from steelyard.protocols.fieldbus.canopen import (
    ABSENT,
    BUS_OFF,
    LENGTH_SHIFT,
    NO_FRAME,
    OVERRUN,
    PASSIVE,
    REMOTE,
)
from steelyard.protocols.fieldbus.canopen.dictionary import (
    BAD_VALUE,
    CONSUMED,
    CONSUMER_HEARTBEAT,
    EMERGENCY_ID,
    GUARD_TIME,
    LIFE_FACTOR,
    PRODUCER_HEARTBEAT,
    SYNC_ID,
    allows_cob_id,
    identifier_of,
    size_of,
)
from steelyard.protocols.fieldbus.canopen.errors import (
    ERROR_PASSIVE,
    FRAMES_LOST,
    MASTER_LOST,
    PDO_TOO_SHORT,
    SYNC_TOO_LONG,
    WAS_BUS_OFF,
    Emergencies,
    Watch,
)
from steelyard.protocols.fieldbus.canopen.pdo import TRANSMIT
from steelyard.protocols.fieldbus.canopen.sdo import SdoServer
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.protocols.fieldbus.canopen.dictionary import Dictionary
    from steelyard.protocols.fieldbus.canopen.interfaces import Controller
    from steelyard.protocols.fieldbus.canopen.pdo import Pdo

# States, as a heartbeat gives them.
_BOOTING = const(0)
_STOPPED = const(4)
_OPERATIONAL = const(5)
_PRE_OPERATIONAL = const(127)

_STATE_AFTER = {1: _OPERATIONAL, 2: _STOPPED, 0x80: _PRE_OPERATIONAL}
_RESET_NODE = const(0x81)
_RESET_COMMUNICATION = const(0x82)

# Identifiers. All but the first have the node's number added.
_NMT = const(0)
_SDO_REPLY = const(0x580)
_SDO_REQUEST = const(0x600)
_HEARTBEAT = const(0x700)

_TICK_MS = const(10)
_STALL_MS = const(40)
_RESUMING_MS = const(500)
_FRAMES_PER_TURN = const(4)


class Node:
    def __init__(
        self,
        can: "Controller",
        baud: int,
        dictionary: "Dictionary",
        pdos: "list[Pdo]",
        idle_ms: int,
    ) -> None:
        """`idle_ms` is for a master that neither guards nor has its heartbeat watched."""
        self.emergencies = Emergencies(dictionary)
        self.absent = False
        """The controller does not answer."""
        self._can = can
        self._baud = baud
        self._dictionary = dictionary
        self._process = dictionary.process
        self._id = dictionary.node_id
        self._pdos = pdos
        self._rpdos = [pdo for pdo in pdos if pdo.key < TRANSMIT << 8]
        self._tpdos = [pdo for pdo in pdos if pdo.key >= TRANSMIT << 8]
        self._sdo = SdoServer(dictionary, self._write)
        self._guarding, self._heartbeats, self._idle = Watch(), Watch(), Watch()
        self._idle.configure(idle_ms)
        self._data = bytearray(8)
        self._ticked: int | None = None
        self._written = self._held = self._synced = False
        self._state = _BOOTING
        self._resuming_ms = 0
        self._boot()

    @resident
    def poll(self, now: int) -> bool:
        """True once in a tick of about 10 ms."""
        frame = NO_FRAME
        for _ in range(_FRAMES_PER_TURN):
            frame = self._can.receive(self._data)
            if frame == NO_FRAME:
                break
            self._sending = True
            self._handle(frame & (REMOTE | 0x7FF), frame >> LENGTH_SHIFT)
            if self._written or self._synced or self._sdo.due:
                break
        if self._ticked is None:
            self._ticked = now
        ms = elapsed_us(now, self._ticked) // 1000
        if ms >= _TICK_MS:  # before any command, whose flash write would make `now` old
            self._ticked = later(self._ticked, ms * 1000)
            self._tick(ms, self._can.check(now), frame != NO_FRAME and ms > _STALL_MS)
        if self._written:  # from here, because a command can take most of a board's stack
            held = self._held
            self._written = self._held = False
            self._process.consume(held)
        if self._synced:
            self._synced = False
            self._process.refresh()
            for pdo in self._tpdos:
                pdo.synchronise()
        if self._sending:
            self._sending = not self._transmit()
        return ms >= _TICK_MS

    def fall_back(self) -> None:
        """Make the outputs safe, and exchange no PDOs until the master says so again."""
        self._written = self._held = self._synced = False
        if self._state == _OPERATIONAL:
            self._state = _PRE_OPERATIONAL
        for pdo in self._pdos:
            pdo.restart()
        self._process.release()

    @seldom
    def _boot(self) -> None:
        self._state = _BOOTING
        self._toggle = self._beat_ms = 0
        self._sending = True
        self._beat_due = self._guarded = self._master_lost = False
        self._dictionary.restore()
        self.emergencies.reset()
        self._sdo.reset()
        self._guarding.configure(0)
        self._heartbeats.configure(0)
        for pdo in self._pdos:
            pdo.configure()
        self._configure()
        self._can.discard()

    @seldom
    def _configure(self) -> None:
        value = self._dictionary.value
        self._sync_id = value(SYNC_ID) & 0x7FF
        self._emergency_id = identifier_of(value(EMERGENCY_ID))
        self._beat_period_ms = value(PRODUCER_HEARTBEAT)
        life_ms = 0 if self._beat_period_ms else value(GUARD_TIME) * value(LIFE_FACTOR)
        master, master_ms = divmod(value(CONSUMER_HEARTBEAT), 0x10000)
        watched = master_ms and 0 < master < 128
        self._master_id = _HEARTBEAT + master if watched else -1
        for watch, ms in ((self._guarding, life_ms), (self._heartbeats, watched and master_ms)):
            if ms != watch.period_ms:
                watch.configure(ms)
                self._master_lost = False
        wanted = [_NMT, _SDO_REQUEST + self._id, _HEARTBEAT + self._id, self._sync_id]
        wanted += [self._master_id] + [pdo.heeds for pdo in self._pdos]
        self._can.open(self._baud, [each & 0x7FF for each in wanted if each >= 0])

    @seldom
    def _write(self, key: int, data: bytearray) -> int:
        dictionary = self._dictionary
        entry = dictionary.entries[key]
        if entry & CONSUMED:
            dictionary.store(key, data)
            self._written = True
            return 0
        value = int.from_bytes(data[: size_of(entry)], "little")
        if value == dictionary.value(key):
            return 0
        owner = None
        for pdo in self._pdos:
            if key & 0xFDFF00 == pdo.key:
                owner = pdo
        abort = owner.objection(key, value) if owner else self._objection(key, value)
        if not abort:
            dictionary.store(key, data)
            if owner:
                owner.configure()
            self._configure()
        return abort

    def _objection(self, key: int, value: int) -> int:
        allowed = True
        if key == SYNC_ID:  # bit 30 would have this node produce it, and bit 31 means nothing
            allowed = not value >> 30 & 1 and allows_cob_id(-1, value & 0x3FFFFFFF)
        elif key == EMERGENCY_ID:
            allowed = not value >> 30 & 1 and allows_cob_id(self._dictionary.value(key), value)
        elif key == CONSUMER_HEARTBEAT:
            allowed = not value >> 24
        return 0 if allowed else BAD_VALUE

    def _handle(self, identifier: int, length: int) -> None:
        data = self._data
        if identifier == _NMT:
            if length == 2 and (data[1] == self._id or not data[1]):
                self._obey(data[0])
        elif self._state == _BOOTING:
            return
        elif identifier == REMOTE + _HEARTBEAT + self._id:
            if not self._beat_period_ms:
                self._guarded = True
                self._hear(self._guarding)
        elif identifier == self._master_id:
            if length == 1 and data[0] != _BOOTING:
                self._hear(self._heartbeats)
            elif length == 1 and self._heartbeats.left_ms:
                self._heartbeats.left_ms = 0
                self._lose_master()
        elif self._state == _STOPPED:
            return
        elif identifier == _SDO_REQUEST + self._id:
            if length == 8:
                self._idle.hear()
                self._sdo.serve(data)
        elif identifier == self._sync_id:
            self._synchronise(length)
        elif self._state == _OPERATIONAL:
            self._handle_pdo(identifier, length)

    def _obey(self, command: int) -> None:
        if command in (_RESET_NODE, _RESET_COMMUNICATION):
            self.fall_back()
            if command == _RESET_NODE:
                self._process.reset()
            self._boot()
        elif self._state != _BOOTING and _STATE_AFTER.get(command, self._state) != self._state:
            state = _STATE_AFTER[command]
            if state != _OPERATIONAL:
                self.fall_back()
            if state == _STOPPED:
                self._sdo.reset()
            self._state = state
            # A master that supervises restarts a node by itself, and sends it what it last sent.
            supervised = self._beat_period_ms or self._guarding.period_ms or self._master_id >= 0
            self._resuming_ms = _RESUMING_MS if supervised else 0

    def _synchronise(self, length: int) -> None:
        if length > 1:  # one byte is a counter, of which no PDO here makes use
            self.emergencies.note(SYNC_TOO_LONG, length)
            return
        self._idle.hear()
        self._synced = self._state == _OPERATIONAL
        for pdo in self._rpdos:
            if pdo.due:
                self._apply(pdo)

    def _handle_pdo(self, identifier: int, length: int) -> None:
        for pdo in self._pdos:
            if identifier != pdo.heeds:
                continue
            if identifier & REMOTE:
                self._process.refresh()
                pdo.sample(True)
            elif length < pdo.length:
                self.emergencies.note(PDO_TOO_SHORT, (pdo.key >> 8 & 3) + 1)
                continue
            else:
                pdo.take(self._data, self._resuming_ms > 0)
                if not pdo.synchronous:
                    self._apply(pdo)
            self._idle.hear()

    def _apply(self, pdo: "Pdo") -> None:
        pdo.apply()
        self._written = True
        self._held = self._held or pdo.held

    def _hear(self, watch: Watch) -> None:
        watch.hear()
        self._idle.hear()
        self._master_lost = False

    def _lose_master(self) -> None:
        self._master_lost = True
        self._discard()
        self.fall_back()
        self.emergencies.note(MASTER_LOST)

    def _discard(self) -> None:
        """Or an old weight would go out when the cable is back."""
        self._can.discard()
        self.emergencies.repeat()
        for pdo in self._pdos:
            pdo.restart()

    def _tick(self, ms: int, trouble: int, behind: bool) -> None:
        self._sending = True
        self.emergencies.tick()
        if trouble or self.absent:
            self._suffer(trouble)
        deaf = behind or bool(trouble & OVERRUN)
        if self._guarding.runs_out(ms, deaf) | self._heartbeats.runs_out(ms, deaf):
            self._lose_master()
        if self._master_lost:
            self.emergencies.note(MASTER_LOST)
        if self._guarding.left_ms or self._heartbeats.left_ms:
            self._idle.hear()
        elif self._idle.runs_out(ms, deaf):
            for pdo in self._rpdos:
                pdo.due = False
            self._process.release()
            if trouble & PASSIVE:
                self._discard()
        self._sdo.tick(ms)
        self._resuming_ms = max(0, self._resuming_ms - min(ms, _STALL_MS))
        if self._beat_period_ms and self._state != _BOOTING:
            self._beat_ms += ms
            if self._beat_ms >= self._beat_period_ms:
                self._beat_ms %= self._beat_period_ms
                self._beat_due = True
        fresh = False
        for pdo in self._tpdos:
            if self._state == _OPERATIONAL and not pdo.synchronous and pdo.identifier >= 0:
                if not fresh:
                    self._process.refresh()
                    fresh = True
                pdo.tick(ms)

    @seldom
    def _suffer(self, trouble: int) -> None:
        if trouble & ABSENT and not self.absent:
            self.fall_back()
            self._boot()  # the boot-up message waits until the controller is back
        self.absent = bool(trouble & ABSENT)
        if self._state == _BOOTING:
            return
        if trouble & OVERRUN:
            self.emergencies.note(FRAMES_LOST)
        if trouble & BUS_OFF:
            self._sending = False  # the next tick would discard it
            self._discard()
            self.fall_back()
            self.emergencies.note(WAS_BUS_OFF)
        elif trouble & PASSIVE:
            self.emergencies.note(ERROR_PASSIVE)

    def _transmit(self) -> bool:
        """False if something is left over."""
        can = self._can
        if self._state == _BOOTING:
            if not self._send_state(_BOOTING):
                return False
            self._state = _PRE_OPERATIONAL
        if self._guarded:
            if not self._send_state(self._state | self._toggle):
                return False
            self._guarded = False
            self._toggle ^= 0x80
        if self._beat_due:
            if not self._send_state(self._state):
                return False
            self._beat_due = False
        emergencies = self.emergencies
        while self._state != _STOPPED and emergencies.prepare():
            if self._emergency_id >= 0 and not can.send(self._emergency_id, emergencies.message, 8):
                return False
            emergencies.sent()
        if self._sdo.due:
            if not can.send(_SDO_REPLY + self._id, self._sdo.reply, 8):
                return False
            self._sdo.due = False
        for pdo in self._tpdos:
            if pdo.due:
                if not can.send(pdo.identifier, pdo.data, pdo.length):
                    return False
                pdo.due = False
        return True

    def _send_state(self, state: int) -> bool:
        self._data[0] = state
        return self._can.send(_HEARTBEAT + self._id, self._data, 1)
