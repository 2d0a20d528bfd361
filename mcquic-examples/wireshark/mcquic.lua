-- Shows MCQUIC in Wireshark; see docs/operating.md. It reads the connections that Wireshark has
-- decrypted with a key log, learns channels and group keys from them, and opens the group's packets.
local keys = require("mcquic_keys")
local mcquic = Proto("mcquic", "Multicast QUIC")

-- The layouts of docs/protocol.md. A field is NAME or NAME:KIND; the default kind is a varint.
-- NAME*LAYOUT is a count and so many entries. A frame with a length may end after any field.
local PROGRESS = "symbol messages lost next_packet packets period bytes_per_second queue_micros buffer_packets"
  .. " largest_packet first_missing"
local RUN = "first_packet count hashes:hashes"
local ENTRIES = {
  loss = "block mask:u64 repairs",
  range = "first_packet count",
  prefix = "network:address prefix_length",
  tag = "client_id tag:tag",
}
local UNICAST = {
  [0x3d00] = { "MC_SUBSCRIBE", "channel:text token:bytes client_id ticket:bytes features start other_start"
    .. " run:u64 next_message" },
  [0x3d01] = { "MC_ANNOUNCE", "channel_id:u64 epoch:u64 source:address group:address port expiration_ms packet_size"
    .. " window method algorithm:text signature_length public_key:bytes client_id ticket:bytes first_symbol"
    .. " message:stream features largest_packet run:u64 next_message flags" },
  [0x3d02] = { "MC_STATE", "sequence action cause value way copies" },
  [0x3d03] = { "MC_KEY", "key suite secret:bytes header_secret:bytes next_packet next_auth_packet tag_key:bytes" },
  [0x3d04] = { "MC_DATA", "symbol symbol_length offset content:symbol" },
  [0x3d05] = { "MC_EXPIRE", "first_packet message:stream symbol" },
  [0x3d06] = { "MC_END", "symbols messages" },
  [0x3d07] = { "MC_CLOSE", "cause messages reason:text first_missing" },
  [0x3d08] = { "MC_CONFIRM", PROGRESS },
  [0x3d09] = { "MC_WAY", "way instead forwarder:socket ticket:bytes group:socket source:address" },
  [0x3d0a] = { "MC_FORWARD", "forwarder:socket group:socket prefixes*prefix" },
  [0x3d0e] = { "MC_REPLAY", "offset pieces:rest" },
  [0x3d0f] = { "MC_CREDIT", "offset messages first_missing" },
  [0x3d1e] = { "MC_NACK", "next_packet losses*loss unproven*range" },
  [0x3d1f] = { "MC_PROGRESS", PROGRESS },
}
-- In the group's packets and in symbols, where frames have no length.
local GROUP = {
  [0x01] = { "PING", "" },
  [0x04] = { "RESET_STREAM", "message:stream error final_size" },
  [0x0a] = { "STREAM", "message:stream data:bytes" },
  [0x0b] = { "STREAM_FIN", "message:stream data:bytes" },
  [0x0e] = { "STREAM", "message:stream offset data:bytes" },
  [0x0f] = { "STREAM_FIN", "message:stream offset data:bytes" },
  [0x3d05] = UNICAST[0x3d05],
  [0x3d10] = { "SOURCE_SYMBOL", "symbol time:u32 content:symbol" },
  [0x3d11] = { "REPAIR", "first_symbol count:u8 row:u8 time:u32 repair:rest" },
  [0x3d12] = { "MC_STATUS", "symbols messages members heartbeat_ms" },
  [0x3d13] = { "MC_BATCH", RUN },
  [0x3d14] = { "MC_AUTH", RUN .. " tags:tags" },
  [0x3d15] = { "MC_ASYM", "signature:bytes" },
}
for code = 0x3d20, 0x3d3f do GROUP[code] = { "UNKNOWN", "unknown:bytes" } end
-- The datagrams that arrange copies, which are not encrypted.
local COPIES = {
  { "COPY_REQUEST", "member:u64 ticket:tag cookie:tag wish:u8" },
  { "COPY_COOKIE", "cookie:tag" },
  { "COPY_PROBE", "" },
  { "FRAGMENT", "serial:u8 index:u8 length:u16 share:u16 fragment:rest" },
}

local STARTS = { [0] = "now", "oldest", "snapshot", "message 0", "position", "none" }
local WORDS = {
  start = STARTS,
  other_start = STARTS,
  action = { "JOIN", "LISTEN", "LEAVE", "FALLBACK", "KEY_READY", "DETACH", "ATTACH", "REPORT" },
  copies = { [0] = "off", "waiting", "trying", "working" },
  method = { [0] = "packet", "tags", "auto", "none", "stream", "batch" },
  suite = { [0x1301] = "AES-128-GCM", [0x1302] = "AES-256-GCM", [0x1303] = "ChaCha20-Poly1305" },
  cause = { [0] = "none", "finished", "unsubscribed", "unknown channel", "not admitted", "limit reached", "removed",
    "too slow", "connection lost", "protocol error", "sender closed", "authentication required", "untrusted server",
    "unreachable", "sender restarted", "message lost", "listener failed", [32] = "no multicast",
    [33] = "multicast silent", [34] = "large packets lost", [35] = "join failed", [36] = "forgery",
    [37] = "requested", [38] = "slow link", [39] = "slow consumer", [40] = "network error" },
}
local WIDTHS = { u8 = 1, u16 = 2, u32 = 4, u64 = 8 }
local TEXTS = { text = true, address = true, socket = true }
local HASH, TAG, HEADER, PACKET_METHOD = 20, 16, 13, 0

local fields = { frame = ProtoField.string("mcquic.frame", "Frame") }

local function compile(layout)
  local steps = {}
  for name, mark, kind in layout:gmatch("([%w_]+)([:*]?)(%w*)") do
    local step = mark == "*" and { name = name, kind = "", entry = compile(ENTRIES[kind]) } or { name = name, kind = kind }
    local filter, label = "mcquic." .. name, name:gsub("_", " "):gsub("^.", string.upper)
    if fields[name] then -- Frames share it.
    elseif WORDS[name] then fields[name] = ProtoField.uint32(filter, label, base.DEC, WORDS[name])
    elseif TEXTS[step.kind] then fields[name] = ProtoField.string(filter, label)
    elseif step.kind == "" or step.kind == "stream" or WIDTHS[step.kind] then
      fields[name] = ProtoField.uint64(filter, label, step.kind == "u64" and base.HEX or base.DEC)
    else fields[name] = ProtoField.bytes(filter, label) end
    steps[#steps + 1] = step
  end
  return steps
end

for _, frames in ipairs({ UNICAST, GROUP, COPIES }) do
  for _, frame in pairs(frames) do frame.steps = compile(frame[2]) end
end
local TAG_ENTRY, SUBSCRIPTION = compile(ENTRIES.tag), compile("subscription")
compile("packet")
mcquic.fields = fields
local malformed = ProtoExpert.new("mcquic.malformed", "Damaged, or several datagrams joined by offload",
  expert.group.MALFORMED, expert.severity.WARN)
local keyless = ProtoExpert.new("mcquic.no_key", "The capture has no MC_KEY for this packet",
  expert.group.UNDECODED, expert.severity.NOTE)
mcquic.experts = { malformed, keyless }

-- A cursor over a part of a buffer. Reading beyond its end is an error.
local Reader = {}
Reader.__index = Reader

local function reader(tvb, at, limit) return setmetatable({ tvb = tvb, at = at, limit = limit }, Reader) end
function Reader:left() return self.limit - self.at end
function Reader:since(start) return self.tvb(start, self.at - start) end

function Reader:part(length)
  assert(length <= self:left(), "truncated")
  self.at = self.at + length
  return reader(self.tvb, self.at - length, self.at)
end

function Reader:raw(length)
  local start = self:part(length).at
  return length > 0 and self.tvb:raw(start, length) or ""
end

function Reader:fixed(width) return UInt64.decode(("\0"):rep(8 - width) .. self:raw(width), false) end

function Reader:varint()
  local first = self:raw(1):byte()
  local rest = self:raw(bit.lshift(1, bit.rshift(first, 6)) - 1)
  return UInt64.decode(("\0"):rep(7 - #rest) .. string.char(first % 64) .. rest, false)
end

function Reader:number() return self:varint():tonumber() end

function Reader:address()
  local length = self:number()
  local start = self:part(length).at
  if length == 0 then return "" end
  return tostring(length == 4 and self.tvb(start, 4):ipv4() or self.tvb(start, 16):ipv6())
end

local read_frames

-- Adds the fields to a tree, and returns their values by name.
local function read_fields(from, steps, tree, may_end)
  local values = {}
  for _, step in ipairs(steps) do
    if may_end and from:left() == 0 then break end
    local kind, field, start, value = step.kind, fields[step.name], from.at, nil
    if kind == "" then value = from:varint()
    elseif kind == "stream" then value = from:varint():rshift(2)
    elseif WIDTHS[kind] then value = from:fixed(WIDTHS[kind])
    elseif kind == "text" then value = from:raw(from:number())
    elseif kind == "address" then value = from:address()
    elseif kind == "socket" then
      value = from:address()
      if value ~= "" then value = (value:find(":") and "[" .. value .. "]" or value) .. ":" .. tostring(from:varint()) end
    end
    if value then
      values[step.name] = value
      local item = tree:add(field, from:since(start), WORDS[step.name] and value:lower() or value)
      for _ = 1, step.entry and value:tonumber() or 0 do read_fields(from, step.entry, item) end
    else
      local length = kind == "bytes" and from:number() or kind == "tag" and TAG
        or kind == "hashes" and HASH * values.count:tonumber() or from:left()
      local part = from:part(length)
      local item = length > 0 and tree:add(field, from:since(part.at))
      if kind == "tags" then
        while part:left() > 0 do read_fields(part, TAG_ENTRY, item) end
      elseif kind == "symbol" and (not values.symbol_length or values.symbol_length:tonumber() == length) then
        read_frames(part, item, {})
      else
        values[step.name] = part:raw(length)
      end
    end
  end
  return values
end

local function add_frame(tree, range, frame, names)
  if names[#names] ~= frame[1] then names[#names + 1] = frame[1] end
  return tree:add(fields.frame, range, frame[1]):set_text(frame[1])
end

function read_frames(from, tree, names)
  while from:left() > 0 do
    local start, code = from.at, from:raw(1):byte()
    if code ~= 0 then
      from.at = start
      local frame = assert(GROUP[from:number()], "unknown frame")
      local item = add_frame(tree, from:since(start), frame, names)
      read_fields(from, frame.steps, item)
      item:set_len(from.at - start)
    end
  end
end

-- The frames of RFC 9000 that stand between ours: i is a varint, b a length and bytes, and 8 is eight bytes.
local STANDARD = { [0] = "", "", [4] = "iii", [5] = "ii", [6] = "ib", [7] = "b", [0x10] = "i", [0x11] = "ii", [0x12] = "i",
  [0x13] = "i", [0x14] = "i", [0x15] = "ii", [0x16] = "i", [0x17] = "i", [0x18] = "iib88", [0x19] = "i",
  [0x1a] = "8", [0x1b] = "8", [0x1c] = "iib", [0x1d] = "ib", [0x1e] = "" }

-- Returns false if no frame can be found behind this one.
local function skip_standard(from, code)
  local layout = STANDARD[code]
  if code == 2 or code == 3 then
    from:varint(); from:varint()
    for _ = 1, 2 * from:number() + 1 + (code - 2) * 3 do from:varint() end
    return true
  elseif code >= 8 and code <= 15 and bit.band(code, 2) ~= 0 then
    layout = code >= 12 and "iib" or "ib"
  end
  for kind in (layout or ""):gmatch(".") do
    if kind == "i" then from:varint() else from:part(kind == "b" and from:number() or 8) end
  end
  return layout ~= nil
end

local paths, subscriptions -- by the id in a packet; by connection and subscription id

function mcquic.init() paths, subscriptions = {}, {} end

local function learn(name, values, subscription)
  if name == "MC_ANNOUNCE" then
    local known = paths[tostring(values.channel_id)]
    local channel = known and known.channel or { keys = {} }
    channel.trailer = values.method:lower() == PACKET_METHOD and values.signature_length:lower() or 0
    subscriptions[subscription] = channel
    for path = 1, 3 do paths[tostring(values.channel_id + (path - 1))] = { channel = channel, path = path } end
  elseif name == "MC_KEY" and subscriptions[subscription] then
    local channel, number = subscriptions[subscription], values.key:tonumber()
    local key = channel.keys[number] or keys.derive(values.suite:lower(), values.secret, values.header_secret)
    if key then
      key.first = key.first or { values.next_packet:tonumber(), values.next_auth_packet:tonumber() }
      channel.keys[number], channel.mask = key, key.mask
    end
  end
end

local function read_connection(tvb, connection, open_tree, names)
  local from = reader(tvb, 0, tvb:len())
  while from:left() > 0 do
    local start, code = from.at, from:number()
    if code >= 0x3d00 and code <= 0x3d3f then
      local body, frame = from:part(from:number()), UNICAST[code] or GROUP[0x3d20]
      local item = add_frame(open_tree(), from:since(start), frame, names)
      local id = read_fields(body, SUBSCRIPTION, item).subscription
      if UNICAST[code] then learn(frame[1], read_fields(body, frame.steps, item, true), connection .. " " .. tostring(id)) end
    elseif not skip_standard(from, code) then
      return
    end
  end
end

-- Returns the newest key of a phase that was announced before a packet, and the packet's full number.
local function choose_key(channel, path, phase, low)
  local chosen, full
  for number, key in pairs(channel.keys) do
    local nearest = low + 4294967296 * math.max(0, math.floor((key.first[path] - low) / 4294967296 + 0.5))
    if number % 2 == phase and nearest >= key.first[path] and number > (chosen or -1) then chosen, full = number, nearest end
  end
  return chosen, full
end

-- Returns the packet that a fragment completes. Frames come in order only the first time, so it is kept.
local function join(tvb, channel, pinfo)
  channel.joining, channel.joined = channel.joining or {}, channel.joined or {}
  if not pinfo.visited then
    local way = tostring(pinfo.dst) .. " " .. pinfo.dst_port
    local serial, index, length, share = tvb(10, 1):uint(), tvb(11, 1):uint(), tvb(12, 2):uint(), tvb(14, 2):uint()
    if index == 0 then channel.joining[way] = { serial = serial, bytes = "" } end
    local packet = channel.joining[way]
    if packet and packet.serial == serial and #packet.bytes == index * share then
      packet.bytes = packet.bytes .. tvb:raw(16)
      if #packet.bytes == length then channel.joined[pinfo.number] = packet.bytes end
    end
  end
  local bytes = channel.joined[pinfo.number]
  return bytes and ByteArray.new(bytes, true):tvb("Joined MCQUIC")
end

local function read_group_packet(tvb, channel, path, tree, names, pinfo)
  tree:add(fields.channel_id, tvb(1, 8))
  if path == 3 then
    local frame = assert(COPIES[tvb(9, 1):uint()], "unknown datagram")
    read_fields(reader(tvb, 10, tvb:len()), frame.steps, add_frame(tree, tvb(9), frame, names))
    tvb, path = frame == COPIES[4] and join(tvb, channel, pinfo), 1
    if not tvb then return end
  end
  local number, packet
  if channel.mask then
    local mask, low = channel.mask(tvb:raw(HEADER, 16)), 0
    for i = 1, 4 do low = 256 * low + bit.bxor(tvb(8 + i, 1):uint(), mask:byte(1 + i)) end
    number, packet = choose_key(channel, path, bit.band(bit.rshift(bit.bxor(tvb(0, 1):uint(), mask:byte(1)), 2), 1), low)
  end
  if not number then
    names[1] = "Protected packet"
    return tree:add_proto_expert_info(keyless)
  end
  tree:add(fields.key, tvb(0, 1), UInt64.new(number))
  tree:add(fields.packet, tvb(9, 4), UInt64.new(packet % 4294967296, math.floor(packet / 4294967296)))
  local length = tvb:len() - HEADER - TAG - channel.trailer
  assert(length > 0, "truncated")
  if channel.trailer > 0 then tree:add(fields.signature, tvb(tvb:len() - channel.trailer)) end
  local plain = ByteArray.new(channel.keys[number].open(path, packet, tvb:raw(HEADER, length)), true):tvb("Decrypted MCQUIC")
  read_frames(reader(plain, 0, length), tree, names)
end

local udp_payload = Field.new("udp.payload")
local frame_types, connection_number = Field.new("quic.frame_type"), Field.new("quic.connection.number")

function mcquic.dissector(_, pinfo, root)
  local payload = udp_payload()
  if not payload or payload.len < 10 then return end
  local tvb, names, tree = payload.range:tvb(), {}, nil
  local function open_tree()
    tree = tree or root:add(mcquic, tvb())
    return tree
  end
  local group = tvb(0, 1):uint() < 128 and paths[tostring(tvb(1, 8):uint64())]
  local whole, fault = pcall(function()
    if group then return read_group_packet(tvb, group.channel, group.path, open_tree(), names, pinfo) end
    -- Wireshark has no hook for frames that it does not know, but each packet's first frame leads to its plain text.
    for _, first in ipairs({ frame_types() }) do
      if first.offset == 0 then read_connection(first.source, tostring(connection_number()), open_tree, names) end
    end
  end)
  if not tree then return end
  if not whole then tree:add_proto_expert_info(malformed):append_text(" (" .. tostring(fault) .. ")") end
  pinfo.cols.protocol = "MCQUIC"
  pinfo.cols.info:clear_fence()
  pinfo.cols.info = table.concat(names, ", ")
end

register_postdissector(mcquic, true)
