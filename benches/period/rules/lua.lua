-- A rule interpreter on tables, which runs a boiler. Each cycle fires the first rule that holds.
local facts = {}

local function adjust(name, change) facts[name] = facts[name] + change end

local rules = {
  { { function() return facts.pressure > 90 end },
    function() adjust("pressure", -35); adjust("water", -4) end },
  { { function() return facts.water < 20 end, function() return facts.pump == "idle" end },
    function() facts.pump = "running" end },
  { { function() return facts.pump == "running" end, function() return facts.water < 60 end },
    function() adjust("water", 9); adjust("heat", -3) end },
  { { function() return facts.pump == "running" end }, function() facts.pump = "idle" end },
  { { function() return facts.fuel < 5 end }, function() adjust("fuel", 23) end },
  { { function() return facts.pressure > 60 end, function() return facts.fuel % 3 == 0 end },
    function()
      adjust("pressure", -11)
      adjust("fuel", -1)
      facts.output = (facts.output + facts.pressure) % 9973
    end },
  { { function() return facts.heat > 70 end },
    function() adjust("heat", -8); adjust("water", -2); adjust("pressure", 13) end },
  { {}, function() adjust("fuel", -2); adjust("heat", 7) end },
}

local function holds(conditions)
  for i = 1, #conditions do
    if not conditions[i]() then return false end
  end
  return true
end

local function cycle()
  local i = 1
  while not holds(rules[i][1]) do i = i + 1 end
  rules[i][2]()
end

local function bench(size)
  facts.pressure, facts.water, facts.fuel, facts.heat, facts.output, facts.pump = 10, 50, 30, 20, 0, "idle"
  for _ = 1, size do cycle() end
  return facts.output
end
