-- Makes short-lived objects: each sum of two points is a new point.
local Point = {}
Point.__index = Point

local function make_point(a, b) return setmetatable({ x = a, y = b }, Point) end

function Point:across() return self.x end
function Point:down() return self.y end
function Point:plus(other)
  return make_point((self.x + other:across()) % 9973, (self.y + other:down()) % 9973)
end

local function bench(size)
  local at = make_point(0, 0)
  for n = size, 1, -1 do at = at:plus(make_point(n, 3)) end
  return at:across() + at:down()
end
