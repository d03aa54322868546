<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="delayed_feedback" name="A delay">
    <listOfParameters>
      <parameter id="x" value="0.5" constant="false"/>
      <parameter id="r" value="0.9" constant="true"/>
      <parameter id="lag" value="1.2" constant="true"/>
      <parameter id="K" value="5" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>r</ci><ci>x</ci><apply><minus/><cn type="integer">1</cn><apply><divide/><apply><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/delay">delay</csymbol><ci>x</ci><ci>lag</ci></apply><ci>K</ci></apply></apply></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
