/* Lua's side of the rows for host calls: `host_calls in|out COUNT` prints COUNT. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lua5.4/lauxlib.h>
#include <lua5.4/lua.h>

static const char program[] = "function plus(a, b) return a + b end\n"
                              "function count(n)\n"
                              "  local sum = 0\n"
                              "  while sum < n do sum = add(sum, 1) end\n"
                              "  return sum\n"
                              "end\n";

static int add(lua_State *lua)
{
    lua_pushinteger(lua, luaL_checkinteger(lua, 1) + luaL_checkinteger(lua, 2));
    return 1;
}

/* Calls the function on top of the stack with `argc` of these, and catches errors as we do. */
static lua_Integer call(lua_State *lua, int argc, lua_Integer first)
{
    lua_pushvalue(lua, -1);
    lua_pushinteger(lua, first);
    if (argc > 1)
        lua_pushinteger(lua, 1);
    if (lua_pcall(lua, argc, 1, 0) != LUA_OK)
        exit(EXIT_FAILURE);
    const lua_Integer result = lua_tointeger(lua, -1);
    lua_pop(lua, 1);
    return result;
}

int main(int argc, char **argv)
{
    lua_State *lua = luaL_newstate();
    if (argc != 3 || !lua || luaL_dostring(lua, program) != LUA_OK)
        return EXIT_FAILURE;
    const lua_Integer count = atoll(argv[2]);
    lua_Integer sum = 0;
    lua_register(lua, "add", add);
    if (strcmp(argv[1], "out") == 0) {
        lua_getglobal(lua, "count");
        sum = call(lua, 1, count);
    } else {
        lua_getglobal(lua, "plus");
        while (sum < count)
            sum = call(lua, 2, sum);
    }
    printf("%lld\n", (long long)sum);
    lua_close(lua);
    return EXIT_SUCCESS;
}
