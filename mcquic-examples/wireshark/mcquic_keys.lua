-- Removes the protection of MCQUIC's group packets, since Wireshark 4.0 gives Lua no ciphers.
-- It is for reading captures only: it checks no tag, and is neither fast nor of constant time.
local band, bor, bxor, lshift, rshift, rol = bit.band, bit.bor, bit.bxor, bit.lshift, bit.rshift, bit.rol

local function xor(text, mask)
  local out = {}
  for i = 1, #text do out[i] = string.char(bxor(text:byte(i), mask:byte(i) or 0)) end
  return table.concat(out)
end

local function big_endian(number, width)
  local text = ""
  for _ = 1, width do text, number = string.char(number % 256) .. text, math.floor(number / 256) end
  return text
end

-- SHA-2 (FIPS 180-4). Its constants are the first 64 bits of the fractions of roots of primes.

local function multiply(a, b) -- in digits of 16 bits, the lowest first
  local product = {}
  for i = 1, #a do
    local carry = 0
    for j = 1, #b do
      local sum = (product[i + j - 1] or 0) + a[i] * b[j] + carry
      product[i + j - 1], carry = sum % 65536, math.floor(sum / 65536)
    end
    product[i + #b] = carry
  end
  return product
end

local function root_fraction(prime, degree)
  local root = { 0, 0, 0, 0, math.floor(prime ^ (1 / degree)) }
  for place = 63, 0, -1 do
    local digit, step = math.floor(place / 16) + 1, lshift(1, place % 16)
    root[digit] = root[digit] + step
    local power = multiply(root, root)
    if degree == 3 then power = multiply(power, root) end
    if power[4 * degree + 1] >= prime then root[digit] = root[digit] - step end
  end
  return UInt64.new(root[1] + 65536 * root[2], root[3] + 65536 * root[4])
end

local square_roots, cube_roots = {}, {}

local function find_constants()
  for number = 2, 409 do
    local divisor = 2
    while number % divisor ~= 0 do divisor = divisor + 1 end
    if divisor == number then
      cube_roots[#cube_roots + 1] = root_fraction(number, 3)
      if #square_roots < 16 then square_roots[#square_roots + 1] = root_fraction(number, 2) end
    end
  end
end

local SHA256 = { word = 4, rounds = 64, first = 0, length = 32,
  turns = { { 7, 18, 3 }, { 17, 19, 10 }, { 2, 13, 22 }, { 6, 11, 25 } } }
local SHA384 = { word = 8, rounds = 80, first = 8, length = 48,
  turns = { { 1, 8, 7 }, { 19, 61, 6 }, { 28, 34, 39 }, { 14, 18, 41 } } }

local function digest(sha, text)
  if #cube_roots == 0 then find_constants() end
  local bits, block = 8 * sha.word, 16 * sha.word
  local function top(x) return bits == 64 and x or x:rshift(32) end
  local function cut(x) return bits == 64 and x or UInt64.new(x:lower()) end
  local function turn(x, by) return cut(x:rshift(by):bor(x:lshift(bits - by))) end
  local function sigma(which, x)
    local by = sha.turns[which]
    return turn(x, by[1]):bxor(turn(x, by[2])):bxor(which <= 2 and x:rshift(by[3]) or turn(x, by[3]))
  end
  text = text .. "\128" .. ("\0"):rep((-#text - 1 - 2 * sha.word) % block) .. big_endian(8 * #text, 2 * sha.word)
  local state = {}
  for i = 1, 8 do state[i] = top(square_roots[sha.first + i]) end
  for at = 0, #text - 1, block do
    local w, a, b, c, d, e, f, g, h = {}, table.unpack(state)
    for i = 1, sha.rounds do
      if i <= 16 then
        local word = text:sub(at + (i - 1) * sha.word + 1, at + i * sha.word)
        w[i] = UInt64.decode(("\0"):rep(8 - sha.word) .. word, false)
      else
        w[i] = cut(w[i - 16] + sigma(1, w[i - 15]) + w[i - 7] + sigma(2, w[i - 2]))
      end
      local sum = h + sigma(4, e) + g:bxor(e:band(f:bxor(g))) + top(cube_roots[i]) + w[i]
      local majority = a:band(b):bor(c:band(a:bor(b)))
      a, b, c, d, e, f, g, h = cut(sum + sigma(3, a) + majority), a, b, c, cut(d + sum), e, f, g
    end
    for i, x in ipairs({ a, b, c, d, e, f, g, h }) do state[i] = cut(state[i] + x) end
  end
  for i = 1, 8 do state[i] = state[i]:encode(false):sub(-sha.word) end
  return table.concat(state):sub(1, sha.length)
end

-- HKDF-Expand-Label (RFC 8446, section 7.1), for no more than one hash's length.
local function expand(sha, secret, label, length)
  local info = big_endian(length, 2) .. string.char(6 + #label) .. "tls13 " .. label .. "\0\1"
  local inner = digest(sha, xor(("\54"):rep(16 * sha.word), secret) .. info)
  return digest(sha, xor(("\92"):rep(16 * sha.word), secret) .. inner):sub(1, length)
end

-- AES (FIPS 197). A cipher here turns a key into a function from 16 bytes to a block of key stream.

local sbox, double = { [0] = 0x63 }, {}
do
  for x = 0, 255 do double[x] = bxor(2 * x, x >= 128 and 0x11b or 0) end
  local powers = { [0] = 1 }
  for i = 1, 255 do powers[i] = bxor(powers[i - 1], double[powers[i - 1]]) end
  for i = 0, 254 do
    local x = powers[255 - i]
    local spread = bxor(x, 2 * x, 4 * x, 8 * x, 16 * x)
    sbox[powers[i]] = band(bxor(spread, rshift(spread, 8), 0x63), 255)
  end
end

local function aes(key)
  local keys, size, constant = { key:byte(1, -1) }, #key, 1
  local last = 4 * size + 96
  for at = size, last + 12, 4 do
    local word = { table.unpack(keys, at - 3, at) }
    if at % size == 0 then
      word = { bxor(sbox[word[2]], constant), sbox[word[3]], sbox[word[4]], sbox[word[1]] }
      constant = double[constant]
    elseif at % size == 16 then
      for i = 1, 4 do word[i] = sbox[word[i]] end
    end
    for i = 1, 4 do keys[at + i] = bxor(keys[at + i - size], word[i]) end
  end
  return function(input)
    local s, t = { input:byte(1, 16) }, {}
    for i = 1, 16 do s[i] = bxor(s[i], keys[i]) end
    for round = 16, last, 16 do
      for at = 0, 12, 4 do
        local a, b = sbox[s[at + 1]], sbox[s[(at + 5) % 16 + 1]]
        local c, d = sbox[s[(at + 10) % 16 + 1]], sbox[s[(at + 15) % 16 + 1]]
        if round < last then
          local all = bxor(a, b, c, d)
          a, b, c, d = bxor(a, all, double[bxor(a, b)]), bxor(b, all, double[bxor(b, c)]),
            bxor(c, all, double[bxor(c, d)]), bxor(d, all, double[bxor(d, a)])
        end
        local k = round + at
        t[at + 1], t[at + 2] = bxor(a, keys[k + 1]), bxor(b, keys[k + 2])
        t[at + 3], t[at + 4] = bxor(c, keys[k + 3]), bxor(d, keys[k + 4])
      end
      s, t = t, s
    end
    return string.char(table.unpack(s))
  end
end

-- ChaCha20 (RFC 8439).
local function chacha(key)
  return function(input)
    local text, start = "expand 32-byte k" .. key .. input, {}
    for i = 0, 15 do
      local a, b, c, d = text:byte(4 * i + 1, 4 * i + 4)
      start[i] = bor(a, lshift(b, 8), lshift(c, 16), lshift(d, 24))
    end
    local x, out = {}, {}
    for i = 0, 15 do x[i] = start[i] end
    local function mix(a, b, d, by)
      x[a] = bit.tobit(x[a] + x[b])
      x[d] = rol(bxor(x[d], x[a]), by)
    end
    for round = 0, 19 do
      local slant = round % 2
      for a = 0, 3 do
        local b, c, d = 4 + (a + slant) % 4, 8 + (a + 2 * slant) % 4, 12 + (a + 3 * slant) % 4
        mix(a, b, d, 16); mix(c, d, b, 12); mix(a, b, d, 8); mix(c, d, b, 7)
      end
    end
    for i = 0, 15 do out[i + 1] = big_endian((x[i] + start[i]) % 4294967296, 4):reverse() end
    return table.concat(out)
  end
end

local function gcm_input(nonce, block) return nonce .. big_endian(block + 2, 4) end
local function chacha_input(nonce, block) return big_endian(block + 1, 4):reverse() .. nonce end

local SUITES = {
  [0x1301] = { sha = SHA256, length = 16, cipher = aes, block = 16, input = gcm_input },
  [0x1302] = { sha = SHA384, length = 32, cipher = aes, block = 16, input = gcm_input },
  [0x1303] = { sha = SHA256, length = 32, cipher = chacha, block = 64, input = chacha_input },
}

local keys = {}

-- Returns the functions mask(sample) and open(path, packet number, text) of an MC_KEY, or nil for an unknown suite.
function keys.derive(code, secret, header_secret)
  local suite = SUITES[code]
  if not suite then return nil end
  local stream = suite.cipher(expand(suite.sha, secret, "quic key", suite.length))
  local iv = expand(suite.sha, secret, "quic iv", 12)
  return {
    mask = suite.cipher(expand(suite.sha, header_secret, "quic hp", suite.length)),
    open = function(path, number, text)
      local nonce, blocks = xor(iv, big_endian(path, 4) .. big_endian(number, 8)), {}
      for i = 1, math.ceil(#text / suite.block) do blocks[i] = stream(suite.input(nonce, i - 1)) end
      return xor(text, table.concat(blocks))
    end,
  }
end

return keys
