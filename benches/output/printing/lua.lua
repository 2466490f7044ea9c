-- Prints short lines of a number, a word and another number.
local write = io.write

local function bench(size)
  for i = 0, size - 1 do write(i, " squared is ", (i % 181) * (i % 181) % 9973, "\n") end
  return size
end
