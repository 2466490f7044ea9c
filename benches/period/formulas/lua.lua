-- A spreadsheet whose formulas are built as text, and compiled once.
local cells = { "a", "b", "c", "d", "e", "f", "g", "h" }

local formulas = {}
for i, cell in ipairs(cells) do
  local text = [[
    local sheet, tick = ...
    local left, right = sheet.%s, sheet.%s
    if left > right then return (left * %d + right + tick) %% 1009 end
    return (left + right * 3 + %d) %% 997]]
  formulas[cell] = load(text:format(cells[i - 1] or cells[#cells], cell, i + 1, i + 1))
end

local function bench(size)
  local sheet, sum = {}, 0
  for i = 1, #cells do sheet[cells[i]] = 1 end
  for tick = 0, size - 1 do
    for i = 1, #cells do
      local cell = cells[i]
      sheet[cell] = formulas[cell](sheet, tick)
    end
  end
  for i = 1, #cells do sum = sum + sheet[cells[i]] end
  return sum
end
