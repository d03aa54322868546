<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="rate_of" name="rateOf">
    <listOfParameters>
      <parameter id="x" value="0.5" constant="false"/>
      <parameter id="v" value="2" constant="true"/>
      <parameter id="k" value="0.4" constant="true"/>
      <parameter id="y" value="1" constant="false"/>
      <parameter id="g" value="3" constant="true"/>
      <parameter id="d" value="0.6" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><ci>v</ci><apply><times/><ci>k</ci><apply><power/><ci>x</ci><cn type="integer">2</cn></apply></apply></apply></math>
      </rateRule>
      <rateRule variable="y">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><apply><times/><ci>g</ci><apply><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/rateOf">rateOf</csymbol><ci>x</ci></apply></apply><apply><times/><ci>d</ci><ci>y</ci></apply></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
