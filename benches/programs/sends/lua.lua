-- Messages to objects of three classes, with inherited methods and instance variables.
local function class(parent)
  local new = setmetatable({}, parent)
  new.__index = new
  return new
end

local Counter = class()
function Counter:reset() self.sum = 0 end
function Counter:total() return self.sum end
function Counter.step() return 1 end
function Counter:add(n) self.sum = (self.sum + n * self:step()) % 9973 end

local Stepper = class(Counter)
function Stepper:step() return self.stride end

local Toggler = class(Stepper)
function Toggler:step()
  self.stride = 3 - self.stride
  return self.stride
end

local function bench(size)
  local counters = {
    setmetatable({}, Counter),
    setmetatable({ stride = 2 }, Stepper),
    setmetatable({ stride = 1 }, Toggler),
  }
  for i = 1, #counters do counters[i]:reset() end
  for n = size, 1, -1 do
    for i = 1, #counters do counters[i]:add(n) end
  end
  local sum = 0
  for i = 1, #counters do sum = sum + counters[i]:total() end
  return sum
end
