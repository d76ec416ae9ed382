/* The RP2040's Cortex-M0+ (ARMv6-M), with the few registers that firmware touches all the time.
 *
 * fast_core.py compiles this file and owns the `Core`. Memory is shared with rp2040py, and any
 * other address is handed to Python. Cycle counts and the moments at which exceptions are taken
 * are rp2040py's, so that a run takes the same emulated time on either core. The host must be
 * little-endian.
 */
#include <stdint.h>
#include <string.h>

typedef uint8_t u8;
typedef uint32_t u32;
typedef int32_t i32;
typedef int64_t i64;

#define INLINE static inline __attribute__((always_inline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)

enum { SP = 13, LR = 14, PC = 15 };
enum { NMI = 2, HARD_FAULT = 3, SVCALL = 11, PENDSV = 14, SYSTICK = 15, FIRST_IRQ = 16 };
enum { THREAD_PRIORITY = 4, LAST_WIRED_IRQ = 25, POLLED_LIMIT = 32, NS_PER_CYCLE = 8 };

#define ROM_SIZE 0x4000u
#define FLASH 0x10000000u
#define FLASH_SIZE 0x1000000u /* seen four times over */
#define RAM 0x20000000u
#define RAM_SIZE 0x42000u
#define USB_RAM 0x50100000u
#define USB_RAM_SIZE 0x1000u
#define USB_BUFFERS 0x100u /* below this, USB RAM holds the endpoints' controls */
#define TIMER 0x40054000u
#define WATCHDOG_LOAD 0x40058004u
#define SIO 0xD0000000u

/* `_State` in fast_core.py has the same fields in the same order. */
typedef struct {
    u32 r[16];
    u32 n, z, c, v;
    u32 other_sp, on_process_stack, unprivileged, primask, ipsr;
    u32 waiting, event, halted;
    u32 interrupts_updated, pending_interrupts, enabled_interrupts, interrupt_priorities[4];
    u32 pending_nmi, pending_svcall, pending_pend_sv, pending_systick, vtor, shpr2, shpr3;
    u32 dividend, divisor, quotient, remainder, divider_status, spinlocks, latched_time;
    u32 polled_count, polled_known, polled[POLLED_LIMIT], polled_values[POLLED_LIMIT];
    i64 cycles; /* since `now_ns` */
    i64 budget;
    double now_ns, timer_epoch_ns;
    double *watchdog_deadline_ns;
    u8 *rom, *flash, *ram, *usb_ram;
    /* The first argument of each is the time that Python's clock has to catch up. */
    u32 (*read)(double elapsed_ns, u32 address);
    void (*write)(double elapsed_ns, u32 address, u32 value, u32 size);
} Core;

u32 core_size(void) { return sizeof(Core); }

/* ---- Peripherals ---- */

static double now_ns(const Core *k) { return k->now_ns + (double)(k->cycles * NS_PER_CYCLE); }

static uint64_t timer_us(const Core *k) { return (now_ns(k) - k->timer_epoch_ns) / 1000; }

static double hand_over_time(Core *k) {
    double elapsed_ns = (double)(k->cycles * NS_PER_CYCLE);
    k->now_ns += elapsed_ns;
    k->budget -= k->cycles;
    k->cycles = 0;
    return elapsed_ns;
}

/* Python is about to do something that may set an alarm or change a polled register. */
static void end_run(Core *k) { k->budget = k->polled_known = 0; }

static void divide(Core *k, int is_signed) {
    i64 dividend = is_signed ? (i64)(i32)k->dividend : k->dividend;
    i64 divisor = is_signed ? (i64)(i32)k->divisor : k->divisor;
    k->quotient = divisor ? dividend / divisor : dividend ? -1 : 1;
    k->remainder = divisor ? dividend % divisor : dividend;
    k->divider_status = 3; /* ready and dirty */
}

static u32 spinlock_bit(u32 address) {
    return address - (SIO + 0x100) < 0x80 ? 1u << (address >> 2 & 31) : 0;
}

static u32 read_register(Core *k, u32 address) {
    switch (address) {
    case SIO + 0x00: return 0; /* CPUID */
    case SIO + 0x5C: return k->spinlocks;
    case SIO + 0x60: case SIO + 0x68: return k->dividend;
    case SIO + 0x64: case SIO + 0x6C: return k->divisor;
    case SIO + 0x70: k->divider_status &= 1; return k->quotient;
    case SIO + 0x74: return k->remainder;
    case SIO + 0x78: return k->divider_status;
    case TIMER + 0x08: return k->latched_time;
    case TIMER + 0x0C: k->latched_time = timer_us(k) >> 32; return timer_us(k);
    case TIMER + 0x24: return timer_us(k) >> 32;
    case TIMER + 0x28: return timer_us(k);
    }
    u32 lock = spinlock_bit(address);
    if (lock) {
        u32 won = lock & ~k->spinlocks;
        k->spinlocks |= lock;
        return won;
    }
    /* A polled register has no side effects, and only Python changes it: ask once a run. */
    for (u32 i = 0; i < k->polled_count; i++) {
        if (k->polled[i] != address) continue;
        if (!(k->polled_known >> i & 1)) k->polled_values[i] = k->read(hand_over_time(k), address);
        k->polled_known |= 1u << i;
        return k->polled_values[i];
    }
    end_run(k);
    return k->read(hand_over_time(k), address);
}

static void write_register(Core *k, u32 address, u32 value, u32 size) {
    switch (address) {
    case SIO + 0x60: case SIO + 0x68: k->dividend = value; divide(k, address & 8); return;
    case SIO + 0x64: case SIO + 0x6C: k->divisor = value; divide(k, address & 8); return;
    case SIO + 0x70: k->quotient = value; k->divider_status = 3; return;
    case SIO + 0x74: k->remainder = value; k->divider_status = 3; return;
    case WATCHDOG_LOAD: /* it counts down twice a microsecond */
        *k->watchdog_deadline_ns = now_ns(k) + (value & 0xFFFFFF) * 500.0;
        return;
    }
    if (spinlock_bit(address)) {
        k->spinlocks &= ~spinlock_bit(address);
        return;
    }
    if (address - (USB_RAM + USB_BUFFERS) <= USB_RAM_SIZE - USB_BUFFERS - size) {
        memcpy(k->usb_ram + (address - USB_RAM), &value, size);
        return;
    }
    end_run(k);
    k->write(hand_over_time(k), address, value, size);
}

/* ---- The bus ---- */

static u32 load_elsewhere(Core *k, u32 address, u32 size) {
    u32 value = 0;
    if (address <= ROM_SIZE - size)
        memcpy(&value, k->rom + address, size);
    else if (address - FLASH < 4 * FLASH_SIZE && address % FLASH_SIZE <= FLASH_SIZE - size)
        memcpy(&value, k->flash + address % FLASH_SIZE, size);
    else if (address - USB_RAM <= USB_RAM_SIZE - size)
        memcpy(&value, k->usb_ram + (address - USB_RAM), size);
    else if (size == 4)
        value = read_register(k, address);
    else
        value = read_register(k, address & ~3u) >> 8 * (address & 3) & ((1u << 8 * size) - 1);
    return value;
}

INLINE u32 load(Core *k, u32 address, u32 size) {
    u32 value = 0;
    if (address - FLASH <= FLASH_SIZE - size)
        memcpy(&value, k->flash + (address - FLASH), size);
    else if (LIKELY(address - RAM <= RAM_SIZE - size))
        memcpy(&value, k->ram + (address - RAM), size);
    else
        return load_elsewhere(k, address, size);
    return value;
}

INLINE void store(Core *k, u32 address, u32 value, u32 size) {
    if (LIKELY(address - RAM <= RAM_SIZE - size))
        memcpy(k->ram + (address - RAM), &value, size);
    else
        write_register(k, address, value, size);
}

/* What one load or store takes, by the top four bits of its address: APB is slow, SIO quick. */
static const u8 LOAD_CYCLES[16] = {2, 2, 2, 2, 4, 2, 2, 2, 2, 2, 2, 2, 2, 1, 2, 2};
static const u8 STORE_CYCLES[16] = {2, 2, 2, 2, 5, 2, 2, 2, 2, 2, 2, 2, 2, 1, 2, 2};

/* ---- Exceptions ---- */

static const u8 STACKED[7] = {0, 1, 2, 3, 12, LR, PC};

static u32 apsr(const Core *k) { return k->n << 31 | k->z << 30 | k->c << 29 | k->v << 28; }

static void set_apsr(Core *k, u32 value) {
    k->n = value >> 31, k->z = value >> 30 & 1, k->c = value >> 29 & 1, k->v = value >> 28 & 1;
}

static u32 *stack_pointer(Core *k, u32 process) {
    return k->on_process_stack == process ? &k->r[SP] : &k->other_sp;
}

static void select_stack(Core *k, u32 process) {
    u32 wanted = *stack_pointer(k, process), other = *stack_pointer(k, !process);
    k->r[SP] = wanted, k->other_sp = other, k->on_process_stack = process;
}

static int priority_of(const Core *k, u32 exception) {
    switch (exception) {
    case NMI: return -2;
    case HARD_FAULT: return -1;
    case SVCALL: return k->shpr2 >> 30;
    case PENDSV: return k->shpr3 >> 22 & 3;
    case SYSTICK: return k->shpr3 >> 30;
    }
    for (int level = 0; exception >= FIRST_IRQ && level < THREAD_PRIORITY; level++)
        if (k->interrupt_priorities[level] >> (exception - FIRST_IRQ) & 1) return level;
    return THREAD_PRIORITY;
}

/* The most urgent pending exception above `ceiling`, counting only the interrupts in `among`. */
u32 most_urgent(const Core *k, int ceiling, u32 among) {
    if (k->pending_nmi) return NMI;
    for (int level = 0; level < ceiling; level++) {
        u32 interrupts = k->pending_interrupts & among & k->interrupt_priorities[level];
        if (k->pending_svcall && priority_of(k, SVCALL) == level) return SVCALL;
        if (k->pending_pend_sv && priority_of(k, PENDSV) == level) return PENDSV;
        if (k->pending_systick && priority_of(k, SYSTICK) == level) return SYSTICK;
        if (interrupts) return FIRST_IRQ + __builtin_ctz(interrupts);
    }
    return 0;
}

static void enter_exception(Core *k, u32 exception) {
    u32 padded = k->r[SP] >> 2 & 1, frame = (k->r[SP] - 32) & ~7u;
    for (int i = 0; i < 7; i++) store(k, frame + 4 * i, k->r[STACKED[i]], 4);
    store(k, frame + 28, apsr(k) | 1 << 24 | padded << 9 | k->ipsr, 4);
    k->r[SP] = frame;
    k->r[LR] = k->ipsr ? 0xFFFFFFF1 : k->on_process_stack ? 0xFFFFFFFD : 0xFFFFFFF9;
    select_stack(k, 0);
    k->ipsr = exception;
    k->event = 1;
    k->waiting = 0;
    k->r[PC] = load(k, k->vtor + 4 * exception, 4) & ~1u;
}

static void leave_exception(Core *k, u32 code) {
    select_stack(k, (code & 15) == 13);
    u32 frame = k->r[SP], status = load(k, frame + 28, 4);
    for (int i = 0; i < 7; i++) k->r[STACKED[i]] = load(k, frame + 4 * i, 4);
    k->r[PC] &= ~1u;
    k->r[SP] = (frame + 32) | (status >> 9 & 1) << 2;
    set_apsr(k, status);
    k->ipsr = status & 63;
    k->interrupts_updated = k->event = 1;
}

/* As in rp2040py, an interrupt that ends a sleep is taken at once, whatever PRIMASK says. */
static void take_exception_if_due(Core *k) {
    int ceiling = priority_of(k, k->ipsr);
    if (k->waiting && !k->primask) ceiling = THREAD_PRIORITY;
    if (!k->waiting && k->primask) ceiling = 0;
    u32 exception = most_urgent(k, ceiling, k->enabled_interrupts);
    switch (exception) {
    case 0: k->interrupts_updated = 0; return;
    case NMI: k->pending_nmi = 0; break;
    case SVCALL: k->pending_svcall = 0; break;
    case PENDSV: k->pending_pend_sv = 0; break;
    case SYSTICK: k->pending_systick = 0; break;
    }
    if (exception > FIRST_IRQ + LAST_WIRED_IRQ) /* no peripheral will withdraw it */
        k->pending_interrupts &= ~(1u << (exception - FIRST_IRQ));
    enter_exception(k, exception);
}

void raise_interrupt(Core *k, u32 number) {
    k->pending_interrupts |= 1u << number;
    k->interrupts_updated = 1;
    if (k->waiting) take_exception_if_due(k);
}

/* ---- Instructions. Each returns its cycles, and finds PC at the next instruction. ---- */

INLINE u32 logical(Core *k, u32 result) {
    k->n = result >> 31, k->z = !result;
    return result;
}

INLINE u32 add(Core *k, u32 a, u32 b, u32 carry) {
    uint64_t sum = (uint64_t)a + b + carry;
    k->c = sum >> 32;
    k->v = (~(a ^ b) & (a ^ (u32)sum)) >> 31;
    return logical(k, sum);
}

INLINE u32 subtract(Core *k, u32 a, u32 b) { return add(k, a, ~b, 1); }

INLINE u32 shift_left(Core *k, u32 value, u32 count) {
    uint64_t wide = count > 32 ? 0 : (uint64_t)value << count;
    if (count) k->c = wide >> 32 & 1;
    return logical(k, wide);
}

/* `value` is extended with zeros for a logical shift, and with its sign for an arithmetic one. */
INLINE u32 shift_right(Core *k, i64 value, u32 count) {
    if (count > 33) count = 33;
    if (count) k->c = value >> (count - 1) & 1;
    return logical(k, value >> count);
}

INLINE u32 rotate_right(Core *k, u32 value, u32 count) {
    value = value >> (count & 31) | value << (-count & 31);
    if (count) k->c = value >> 31;
    return logical(k, value);
}

INLINE int branch_if(Core *k, u32 condition, u32 op) {
    if (!condition) return 1;
    k->r[PC] += 2 + 2 * (int8_t)op;
    return 2;
}

INLINE void branch_or_return(Core *k, u32 target) {
    if (target >> 28 == 15 && k->ipsr)
        leave_exception(k, target);
    else
        k->r[PC] = target & ~1u;
}

INLINE u32 any_register(const Core *k, u32 index) { return k->r[index] + (index == PC ? 2 : 0); }

INLINE int set_any_register(Core *k, u32 index, u32 value) {
    k->r[index] = value & (index == PC ? ~1u : index == SP ? ~3u : ~0u);
    return index == PC ? 2 : 1;
}

INLINE int load_into(Core *k, u32 *target, u32 address, u32 size, int is_signed) {
    u32 value = load(k, address, size);
    *target = !is_signed ? value : size == 1 ? (u32)(int8_t)value : (u32)(int16_t)value;
    return LOAD_CYCLES[address >> 28];
}

INLINE int store_from(Core *k, u32 value, u32 address, u32 size) {
    store(k, address, value, size);
    return STORE_CYCLES[address >> 28];
}

/* These two return how many registers were in the list. */
INLINE u32 load_list(Core *k, u32 address, u32 list) {
    u32 count = 0;
    for (; list; list &= list - 1) k->r[__builtin_ctz(list)] = load(k, address + 4 * count++, 4);
    return count;
}

INLINE u32 store_list(Core *k, u32 address, u32 list) {
    u32 count = 0;
    for (; list; list &= list - 1) store(k, address + 4 * count++, k->r[__builtin_ctz(list)], 4);
    return count;
}

INLINE int push(Core *k, u32 op) {
    u32 with_lr = op >> 8 & 1, list = (op & 255) | with_lr << LR;
    for (u32 rest = list; rest; rest &= rest - 1) k->r[SP] -= 4;
    return 1 + store_list(k, k->r[SP], list) - with_lr; /* rp2040py does not count LR */
}

INLINE int pop(Core *k, u32 op) {
    u32 count = load_list(k, k->r[SP], op & 255);
    k->r[SP] += 4 * count;
    if (!(op & 256)) return 1 + count;
    k->r[SP] += 4;
    branch_or_return(k, load(k, k->r[SP] - 4, 4));
    return 3 + count;
}

INLINE int transfer_list(Core *k, u32 op, int loading) {
    u32 base = op >> 8 & 7, address = k->r[base];
    u32 count = loading ? load_list(k, address, op & 255) : store_list(k, address, op & 255);
    if (!(loading && op >> base & 1)) k->r[base] = address + 4 * count;
    return 1 + count;
}

/* A breakpoint or an undefined instruction: the firmware has crashed. */
static int halt(Core *k) {
    k->halted = 1;
    k->budget = 0;
    return 1;
}

static int fall_asleep(Core *k) {
    k->waiting = 1;
    k->budget = 0;
    return 2;
}

static int hint(Core *k, u32 op) {
    switch (op & 255) {
    case 0x00: case 0x10: return 1; /* NOP, YIELD */
    case 0x20: /* WFE */
        if (!k->event) return fall_asleep(k);
        k->event = 0;
        return 2;
    case 0x30: return fall_asleep(k); /* WFI */
    case 0x40: k->event = 1; return 1; /* SEV */
    }
    return halt(k);
}

static u32 read_special(Core *k, u32 which) {
    if (which < 8) return (which & 4 ? 0 : apsr(k)) | (which & 1 ? k->ipsr : 0);
    if (which == 8 || which == 9) return *stack_pointer(k, which & 1);
    if (which == 16) return k->primask;
    return which == 20 ? k->on_process_stack << 1 | k->unprivileged : 0;
}

static void write_special(Core *k, u32 which, u32 value) {
    if (which < 4) set_apsr(k, value);
    if (which == 8 || which == 9) *stack_pointer(k, which & 1) = value & ~3u;
    if (which == 16) k->primask = value & 1, k->interrupts_updated = 1;
    if (which == 20) k->unprivileged = value & 1;
    if (which == 20 && !k->ipsr) select_stack(k, value >> 1 & 1);
}

INLINE int execute_wide(Core *k, u32 op) {
    u32 second = load(k, k->r[PC], 2);
    k->r[PC] += 2;
    if (LIKELY((second & 0xD000) == 0xD000)) { /* BL */
        u32 flipped = op & 0x400 ? second : ~second;
        u32 high = (op & 0x400 ? 0xFF000000 : 0) | (flipped & 0x2000) << 10 | (flipped & 0x800) << 11;
        k->r[LR] = k->r[PC] | 1;
        k->r[PC] += high | (op & 0x3FF) << 12 | (second & 0x7FF) << 1;
    } else if (op == 0xF3EF && second >> 12 == 8) { /* MRS */
        k->r[second >> 8 & 15] = read_special(k, second & 255);
    } else if (op >> 4 == 0xF38 && second >> 8 == 0x88) { /* MSR */
        write_special(k, second & 255, k->r[op & 15]);
    } else if (op != 0xF3BF || second < 0x8F40 || second > 0x8F6F) { /* not DSB, DMB or ISB */
        return halt(k);
    }
    return 3;
}

/* The fields of a 16-bit instruction. */
#define R0 k->r[op & 7]
#define R3 k->r[op >> 3 & 7]
#define R6 k->r[op >> 6 & 7]
#define R8 k->r[op >> 8 & 7]
#define ANY0 ((op & 7) | (op >> 4 & 8))
#define ANY3 (op >> 3 & 15)
#define IMM3 (op >> 6 & 7)
#define IMM5 (op >> 6 & 31)
#define IMM8 (op & 255)
#define PC_WORD ((k->r[PC] + 2) & ~3u)
#define OP(first, last) case (first) >> 6 ... (last) >> 6

INLINE int execute(Core *k, u32 op) {
    switch (op >> 6) {
    OP(0x0000, 0x07FF): R0 = shift_left(k, R3, IMM5); return 1;
    OP(0x0800, 0x0FFF): R0 = shift_right(k, R3, IMM5 ? IMM5 : 32); return 1;
    OP(0x1000, 0x17FF): R0 = shift_right(k, (i32)R3, IMM5 ? IMM5 : 32); return 1;
    OP(0x1800, 0x19FF): R0 = add(k, R3, R6, 0); return 1;
    OP(0x1A00, 0x1BFF): R0 = subtract(k, R3, R6); return 1;
    OP(0x1C00, 0x1DFF): R0 = add(k, R3, IMM3, 0); return 1;
    OP(0x1E00, 0x1FFF): R0 = subtract(k, R3, IMM3); return 1;
    OP(0x2000, 0x27FF): R8 = logical(k, IMM8); return 1;
    OP(0x2800, 0x2FFF): subtract(k, R8, IMM8); return 1;
    OP(0x3000, 0x37FF): R8 = add(k, R8, IMM8, 0); return 1;
    OP(0x3800, 0x3FFF): R8 = subtract(k, R8, IMM8); return 1;

    OP(0x4000, 0x403F): R0 = logical(k, R0 & R3); return 1;
    OP(0x4040, 0x407F): R0 = logical(k, R0 ^ R3); return 1;
    OP(0x4080, 0x40BF): R0 = shift_left(k, R0, R3 & 255); return 1;
    OP(0x40C0, 0x40FF): R0 = shift_right(k, R0, R3 & 255); return 1;
    OP(0x4100, 0x413F): R0 = shift_right(k, (i32)R0, R3 & 255); return 1;
    OP(0x4140, 0x417F): R0 = add(k, R0, R3, k->c); return 1;
    OP(0x4180, 0x41BF): R0 = add(k, R0, ~R3, k->c); return 1;
    OP(0x41C0, 0x41FF): R0 = rotate_right(k, R0, R3 & 255); return 1;
    OP(0x4200, 0x423F): logical(k, R0 & R3); return 1;
    OP(0x4240, 0x427F): R0 = subtract(k, 0, R3); return 1;
    OP(0x4280, 0x42BF): subtract(k, R0, R3); return 1;
    OP(0x42C0, 0x42FF): add(k, R0, R3, 0); return 1;
    OP(0x4300, 0x433F): R0 = logical(k, R0 | R3); return 1;
    OP(0x4340, 0x437F): R0 = logical(k, R0 * R3); return 1;
    OP(0x4380, 0x43BF): R0 = logical(k, R0 & ~R3); return 1;
    OP(0x43C0, 0x43FF): R0 = logical(k, ~R3); return 1;

    OP(0x4400, 0x44FF): return set_any_register(k, ANY0, any_register(k, ANY0) + any_register(k, ANY3));
    OP(0x4500, 0x45FF): subtract(k, k->r[ANY0], k->r[ANY3]); return 1;
    OP(0x4600, 0x46FF): return set_any_register(k, ANY0, any_register(k, ANY3));
    OP(0x4700, 0x477F): branch_or_return(k, any_register(k, ANY3)); return 2;
    OP(0x4780, 0x47FF): { /* BLX */
        u32 target = k->r[ANY3];
        k->r[LR] = k->r[PC] | 1;
        k->r[PC] = target & ~1u;
        return 2;
    }

    OP(0x4800, 0x4FFF): return load_into(k, &R8, PC_WORD + 4 * IMM8, 4, 0);
    OP(0x5000, 0x51FF): return store_from(k, R0, R3 + R6, 4);
    OP(0x5200, 0x53FF): return store_from(k, R0, R3 + R6, 2);
    OP(0x5400, 0x55FF): return store_from(k, R0, R3 + R6, 1);
    OP(0x5600, 0x57FF): return load_into(k, &R0, R3 + R6, 1, 1);
    OP(0x5800, 0x59FF): return load_into(k, &R0, R3 + R6, 4, 0);
    OP(0x5A00, 0x5BFF): return load_into(k, &R0, R3 + R6, 2, 0);
    OP(0x5C00, 0x5DFF): return load_into(k, &R0, R3 + R6, 1, 0);
    OP(0x5E00, 0x5FFF): return load_into(k, &R0, R3 + R6, 2, 1);
    OP(0x6000, 0x67FF): return store_from(k, R0, R3 + 4 * IMM5, 4);
    OP(0x6800, 0x6FFF): return load_into(k, &R0, R3 + 4 * IMM5, 4, 0);
    OP(0x7000, 0x77FF): return store_from(k, R0, R3 + IMM5, 1);
    OP(0x7800, 0x7FFF): return load_into(k, &R0, R3 + IMM5, 1, 0);
    OP(0x8000, 0x87FF): return store_from(k, R0, R3 + 2 * IMM5, 2);
    OP(0x8800, 0x8FFF): return load_into(k, &R0, R3 + 2 * IMM5, 2, 0);
    OP(0x9000, 0x97FF): return store_from(k, R8, k->r[SP] + 4 * IMM8, 4);
    OP(0x9800, 0x9FFF): return load_into(k, &R8, k->r[SP] + 4 * IMM8, 4, 0);

    OP(0xA000, 0xA7FF): R8 = PC_WORD + 4 * IMM8; return 1;
    OP(0xA800, 0xAFFF): R8 = k->r[SP] + 4 * IMM8; return 1;
    OP(0xB000, 0xB07F): k->r[SP] += 4 * (op & 127); return 1;
    OP(0xB080, 0xB0FF): k->r[SP] -= 4 * (op & 127); return 1;
    OP(0xB200, 0xB23F): R0 = (int16_t)R3; return 1;
    OP(0xB240, 0xB27F): R0 = (int8_t)R3; return 1;
    OP(0xB280, 0xB2BF): R0 = R3 & 0xFFFF; return 1;
    OP(0xB2C0, 0xB2FF): R0 = R3 & 0xFF; return 1;
    OP(0xB400, 0xB5FF): return push(k, op);
    OP(0xB640, 0xB67F): write_special(k, 16, op >> 4); return 1; /* CPSIE, CPSID */
    OP(0xBA00, 0xBA3F): R0 = __builtin_bswap32(R3); return 1;
    OP(0xBA40, 0xBA7F): R0 = (R3 >> 8 & 0x00FF00FF) | (R3 << 8 & 0xFF00FF00); return 1;
    OP(0xBAC0, 0xBAFF): R0 = (int16_t)__builtin_bswap16(R3); return 1;
    OP(0xBC00, 0xBDFF): return pop(k, op);
    OP(0xBF00, 0xBFFF): return hint(k, op);
    OP(0xC000, 0xC7FF): return transfer_list(k, op, 0);
    OP(0xC800, 0xCFFF): return transfer_list(k, op, 1);

    OP(0xD000, 0xD0FF): return branch_if(k, k->z, op);
    OP(0xD100, 0xD1FF): return branch_if(k, !k->z, op);
    OP(0xD200, 0xD2FF): return branch_if(k, k->c, op);
    OP(0xD300, 0xD3FF): return branch_if(k, !k->c, op);
    OP(0xD400, 0xD4FF): return branch_if(k, k->n, op);
    OP(0xD500, 0xD5FF): return branch_if(k, !k->n, op);
    OP(0xD600, 0xD6FF): return branch_if(k, k->v, op);
    OP(0xD700, 0xD7FF): return branch_if(k, !k->v, op);
    OP(0xD800, 0xD8FF): return branch_if(k, k->c && !k->z, op);
    OP(0xD900, 0xD9FF): return branch_if(k, !k->c || k->z, op);
    OP(0xDA00, 0xDAFF): return branch_if(k, k->n == k->v, op);
    OP(0xDB00, 0xDBFF): return branch_if(k, k->n != k->v, op);
    OP(0xDC00, 0xDCFF): return branch_if(k, k->n == k->v && !k->z, op);
    OP(0xDD00, 0xDDFF): return branch_if(k, k->n != k->v || k->z, op);
    OP(0xDF00, 0xDFFF): k->pending_svcall = k->interrupts_updated = 1; return 1;
    OP(0xE000, 0xE7FF): k->r[PC] += 2 + ((i32)(op << 21) >> 20); return 2;
    OP(0xF000, 0xF7FF): return execute_wide(k, op);
    }
    return halt(k);
}

/* Run one instruction or more: until the alarm in `alarm_ns` is due, the processor sleeps, or
 * Python has been asked to do something. Returns the time that Python's clock has to catch up. */
double run(Core *k, double start_ns, double alarm_ns, double timer_epoch_ns) {
    k->now_ns = start_ns;
    k->timer_epoch_ns = timer_epoch_ns;
    k->cycles = k->polled_known = 0;
    k->budget = (alarm_ns - 0.01) / NS_PER_CYCLE + 1; /* rounding may end it early, never late */
    do {
        if (!LIKELY(!k->interrupts_updated)) take_exception_if_due(k);
        u32 op = load(k, k->r[PC], 2);
        k->r[PC] += 2;
        int cycles = execute(k, op);
        k->cycles += cycles;
    } while (LIKELY(k->cycles < k->budget));
    return hand_over_time(k);
}
