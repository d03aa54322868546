<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="bounded_growth" name="A constraint">
    <listOfParameters>
      <parameter id="x" value="0.5" constant="false"/>
      <parameter id="r" value="0.8" constant="true"/>
      <parameter id="K" value="6" constant="true"/>
      <parameter id="cap" value="20" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>r</ci><ci>x</ci><apply><minus/><cn type="integer">1</cn><apply><divide/><ci>x</ci><ci>K</ci></apply></apply></apply></math>
      </rateRule>
    </listOfRules>
    <listOfConstraints>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><ci>x</ci><ci>cap</ci></apply></math>
        <message>
          <p xmlns="http://www.w3.org/1999/xhtml">The population is too large.</p>
        </message>
      </constraint>
    </listOfConstraints>
  </model>
</sbml>
