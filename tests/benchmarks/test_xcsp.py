from benchmarks.solution_counts import make_problem
from benchmarks.xcsp import read_instance

KAKURO = """
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[3][3]">
      <domain for="x[2][2]"> 2..9 </domain>
      <domain for="others"> 1..9 </domain>
    </array>
  </variables>
  <constraints>
    <group>
      <extension> <list> %0 %1 </list> <supports> (1,2)(2,1) </supports> </extension>
      <args> x[1][1..2] </args>
      <args> x[1..2][1] </args>
    </group>
    <extension> <list> x[2][1..2] </list> <supports> (1,3)(3,1) </supports> </extension>
  </constraints>
</instance>
"""


def test_variables_in_no_constraint_do_not_multiply_the_solutions(tmp_path):
    path = tmp_path / "kakuro.xml"
    path.write_text(KAKURO)
    instance = read_instance(path)
    found = make_problem(instance).solutions(2)
    assert [[instance.values[value] for value in row] for row in found] == [["2", "1", "1", "3"]]
