<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="michaelis_menten" name="Michaelis-Menten kinetics">
    <listOfParameters>
      <parameter id="x" value="3" constant="false"/>
      <parameter id="k1" value="7" constant="true"/>
      <parameter id="k2" value="2" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>k1</ci><ci>x</ci></apply><apply><plus/><ci>k2</ci><ci>x</ci></apply></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
