# Writes PAGE.gz, a manual page, from what PROGRAM prints for --help, so that the two always agree.
function(append_help heading)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
  set(help "${help}" PARENT_SCOPE)
  string(REPLACE "\\" "\\e" text "${help}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  file(APPEND ${PAGE} "${heading}\n.nf\n${text}.fi\n")
endfunction()

file(WRITE ${PAGE} ".TH BIFSWEEP 1 \"\" \"bifsweep ${VERSION}\"
.SH NAME
bifsweep \\- bifurcation and parameter-sweep engine
")
append_help(".SH DESCRIPTION")
string(REGEX REPLACE ".*\nCommands:(.*)\nOptions:.*" "\\1" command_table "${help}")
string(REGEX MATCHALL "\n  [a-z]+" commands "${command_table}")
file(APPEND ${PAGE} ".SH COMMANDS\n")
foreach(command IN LISTS commands)
  string(STRIP ${command} command)
  append_help(".SS ${command}" ${command})
endforeach()
file(APPEND ${PAGE} ".SH EXIT STATUS
0 when done (diverged cells are results, not errors), 2 for bad input, 1 for any other failure,
and 128 plus the signal when interrupted.
.SH SEE ALSO
The manual in share/doc/bifsweep;
.BR gnuplot (1),
.BR ncdump (1).
")
execute_process(COMMAND gzip -9nf ${PAGE} COMMAND_ERROR_IS_FATAL ANY)
