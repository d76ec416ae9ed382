"""Where each protocol other than Modbus is. A board that speaks only Modbus never loads this."""

# Each continuous format's class, under protocols.continuous.
STREAMS = {
    "cb920": "sat2weight.Cb920",
    "cont-b": "sat2weight.ContB",
    "r-cont": "sat2weight.RCont",
    "re-cont": "sat2weight.ReCont",
    "yh": "sat2weight.Yh",
    "toledo": "toledo.Toledo",
    "toledo-unchecked": "toledo.Unchecked",
    "toledo-short": "toledo.Short",
    "toledo-short-unchecked": "toledo.ShortUnchecked",
    "toledo-short-lf": "toledo.ShortLf",
    "xk3190-a9": "yaohua.A9",
    "d2-old": "yaohua.OldD2",
    "d2-new": "yaohua.D2",
    "705": "lettered.Format705",
    "ex2001": "lettered.Ex2001",
    "we2110": "lettered.We2110",
    "ri5000": "lettered.Ri5000",
    "umc600": "lettered.Umc600",
    "hb8212": "lettered.Hb8212",
    "dingsong-1": "dingsong.Format1",
    "dingsong-2": "dingsong.Format2",
}

# Each command protocol's class, under profiles. It is given the instrument and the port's name.
COMMANDS = {
    "dingsong": "dingsong.commands.Commands",
    "dingsong-unchecked": "dingsong.commands.Unchecked",
    "mt-sics": "mt_sics.session.MtSics",
}
