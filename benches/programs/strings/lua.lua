-- Turns numbers into text, joins it, reverses it a character at a time, and reads it back.
local sub, char, byte = string.sub, string.char, string.byte

local function backwards(text)
  local result = ""
  for i = #text, 1, -1 do result = result .. sub(text, i, i) end
  return result
end

local function bench(size)
  local sum = 0
  for n = size, 1, -1 do
    local text = backwards("item " .. char(97 + n % 26) .. " no " .. n)
    sum = (sum + byte(text) + #text + tonumber(sub(text, 1, 1))) % 9973
  end
  return sum
end
